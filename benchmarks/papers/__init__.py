"""The papers' size and power experiments, rerun on generated data. See docs/reference/papers.md.

`models` generates the data, `trials` counts rejections, and `comparison` sets them beside printed
values. Each paper has a module with its settings, its printed values and a `report` function.
"""
