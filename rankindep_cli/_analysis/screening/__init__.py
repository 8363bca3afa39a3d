"""Screening: which of many variables depend on one.

`analysis` plans, and hands the columns to `bootstrap`, `marginal` or `permutation`. Each returns a
`Selection`, which becomes the public `ScreenResult`.
"""
