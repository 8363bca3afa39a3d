"""The whole matrix of one coefficient."""
