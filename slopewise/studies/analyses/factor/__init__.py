"""The command fs."""
