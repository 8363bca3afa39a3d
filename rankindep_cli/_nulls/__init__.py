"""The null laws of statistics over many pairs: by formula, by draws, and from stored tables."""
