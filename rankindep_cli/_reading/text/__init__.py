"""Text to a table of cells.

`dispatch` knows the formats that wrap a table in text. For the table itself, `separator`, `layout`
and `header` judge a `sample` of the first rows, and then `delimited` reads the whole `body`.
"""
