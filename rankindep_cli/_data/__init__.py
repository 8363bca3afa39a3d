"""The matrix and its annotations, and the way from its numbers to ranks."""
