"""Coefficients of many pairs of columns: which pairs, which kernel, and what is kept of them."""
