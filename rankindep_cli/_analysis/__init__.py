"""From data and options to results: the methods, and what `test`, `screen` and `corr` do."""
