"""The allowance for many tests: family-wise, by stepdown, or by the false discovery rate."""
