"""A table of physical properties, with a row for each polygon."""
