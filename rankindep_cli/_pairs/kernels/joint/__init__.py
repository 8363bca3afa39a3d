"""The ways to the sums of `sums.py`, from which tau, D, R and tau* follow together."""
