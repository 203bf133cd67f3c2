"""Layouts, tables and their hand-offs to other libraries. Knows nothing of files."""
