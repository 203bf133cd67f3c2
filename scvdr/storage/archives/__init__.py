"""Zips, tars and compressed files, read without unpacking them by hand."""
