"""Meshes of straight-sided triangles, made and refined without gmsh."""
