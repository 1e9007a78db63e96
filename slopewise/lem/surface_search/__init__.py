"""The search for the critical slip surface."""
