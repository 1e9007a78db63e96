"""The default `pf` against real solves alone: 24 generated studies, and two difficult ones."""
