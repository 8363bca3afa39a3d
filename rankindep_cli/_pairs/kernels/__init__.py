"""Compiled code: ranks in, coefficients or aggregates out. Nothing here knows names or p-values.

The words that every file uses:

- A *tile* is a rectangle of pairs. `xs[draw, x, :]` and `ys[draw, y, :]` are its columns, each of n
  observations. Column x is paired with the ys below `widths[x]`, and the widths never shrink from
  one x to the next.
- A *plane* is an array `[draw, x, y]` with a number for each pair. Its rows are padded to whole
  vectors, and a kernel may write in the padding.
- A pair's *points* are its observations, with x-rank r and y-rank s. A *couple* is two of them.
- A *vector* holds one number for each of several pairs, in its *lanes*. The columns that share a
  vector are a *block*.

And the habits that make compiled code quick:

- Local variables stay in registers and arrays do not. So a hot loop spells out its few sums as
  `sum0`, `sum1` and so on, and named tuples, which cost nothing, carry them between helpers.
- A tuple's length is part of its type. A loop over that length is unrolled.
- numba cannot align an array, so Python makes the scratch arrays and hands them in.
"""
