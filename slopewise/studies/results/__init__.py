"""The classes of the results, and nothing that computes them."""
