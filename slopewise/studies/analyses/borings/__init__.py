"""The command borings."""
