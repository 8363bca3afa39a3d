"""Compiled code: ranks in, coefficients or aggregates out. Nothing here knows names or p-values."""
