"""Tables of pairs, variables or coefficients, in the format of their destination's ending.

A destination without an ending, such as standard output, gets TSV, or CSV from `corr`.
"""
