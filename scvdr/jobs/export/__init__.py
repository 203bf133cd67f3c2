"""Write products as tables (Parquet, CSV, netCDF) or as GIS layers (GeoPackage, GeoParquet)."""
