"""Mesh files to a checked Mesh."""
