"""Sparse and single-cell matrices, which are read without making cells of them."""
