"""Bytes by name, from folders, disc images, zips and URLs. Knows nothing of PDS labels."""
