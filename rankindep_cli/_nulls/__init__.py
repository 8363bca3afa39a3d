"""Null laws: limits, the tail of one pair, Monte Carlo tables, and the store that keeps them."""
