"""The panel at the right, for each page."""
