"""Sectors, tracks and ISO 9660."""
