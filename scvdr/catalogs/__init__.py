"""The catalogue: its file, how it notices changes, and how it stands in for its sources."""
