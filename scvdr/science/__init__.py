"""Stored values as physical quantities."""
