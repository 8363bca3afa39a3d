"""A table and what goes with it, all lined up by observation.

`sources` opens the data, the sample sheet and the second table. `reader` makes a study of them.
"""
