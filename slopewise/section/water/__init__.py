"""The kinds of water, one to a file."""
