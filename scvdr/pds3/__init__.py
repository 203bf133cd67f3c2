"""PDS3 labels: from text to layouts and byte positions."""
