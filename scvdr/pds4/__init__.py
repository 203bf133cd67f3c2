"""PDS4 labels: from XML to layouts and byte positions, and back."""
