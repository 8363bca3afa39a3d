"""Delimited text to a table of cells."""
