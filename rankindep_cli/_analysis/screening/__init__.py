"""Screening: which of many variables depend on one.

`analysis` ranks the data and hands it to `bootstrap`, `marginal` or `permutation`. Each returns a
`Selection`, which becomes the public `ScreenResult`.
"""
