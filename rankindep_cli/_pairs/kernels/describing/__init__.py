"""Kernels that describe the pairs found: their shapes, and the graph that they form."""
