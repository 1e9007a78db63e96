"""Strict lower and upper bounds on the factor of safety, and the meshes that close them."""
