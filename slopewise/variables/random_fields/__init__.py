"""Random fields: independent standard normals to spatially correlated ones."""
