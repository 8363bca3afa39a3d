"""Which row of one source is which observation of another.

`ids` says what may name the rows, and `keys` chooses among that for any two sources. What becomes
of rows without a partner is up to `tables`, `sample_sheet` and `values`.
"""
