"""Finite elements, slices and rock blocks, each as a solver of a study's samples."""
