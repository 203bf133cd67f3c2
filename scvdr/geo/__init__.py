"""Places on Venus, the files that hold them, and GeoPackages."""
