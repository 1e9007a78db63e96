"""Sparse Cholesky factorisation, with one matrix in each SIMD lane."""
