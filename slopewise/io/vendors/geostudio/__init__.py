"""GeoStudio: the SLOPE/W analyses of a .gsz."""
