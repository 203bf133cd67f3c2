"""Figures, maps and HTML reports."""
