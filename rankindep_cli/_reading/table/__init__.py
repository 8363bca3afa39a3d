"""A table of cells as written, and the way from it to a matrix."""
