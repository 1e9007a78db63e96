"""DXF, CSV and mesh files, read into plain data."""
