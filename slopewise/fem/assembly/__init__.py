"""A mesh and its loads as the kernels read them."""
