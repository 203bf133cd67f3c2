"""Write products as Parquet, CSV or netCDF."""
