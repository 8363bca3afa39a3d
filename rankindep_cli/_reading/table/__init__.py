"""A table of cells as they are written: what each cell means, and which of them are the data."""
