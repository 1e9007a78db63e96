"""Soil and rock slopes: standard normals to physical values."""
