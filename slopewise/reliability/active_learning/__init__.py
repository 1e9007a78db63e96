"""Estimators that refine a surrogate with real solves."""
