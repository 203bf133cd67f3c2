"""Figures and reports, made from tables and results."""
