"""Drawn lines and layers to zones."""
