"""Point files: CSV and other text tables, xlsx, LTOP, GSI, GeoJSON and INTERLIS."""
