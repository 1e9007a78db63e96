"""Displacements in earthquakes: their speed, and their probabilities."""
