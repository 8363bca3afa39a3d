"""The design of a study: how its rows are not alike, and the sample that allows for that.

An analysis makes two calls:

    design = detect(study, asked)
    sample = apply(design, study, Handling())

`design.py` has the value, `detecting/` the rule that finds it, and `applying.py` the order of the
steps. Each adjustment has a module of steps, and each step takes a `Sample` and returns a new one.
"""

from .applying import Handling, Series, apply, apply_to_groups, apply_to_series
from .design import Asked, Design
from .detecting import detect
from .gaps import Missing
from .subjects import x_of
from .ties import Ties

__all__ = [
    "Asked",
    "Design",
    "Handling",
    "Missing",
    "Series",
    "Ties",
    "apply",
    "apply_to_groups",
    "apply_to_series",
    "detect",
    "x_of",
]
