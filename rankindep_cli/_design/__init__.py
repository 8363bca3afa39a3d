"""The design of a study: how its rows are not alike, and the sample that allows for that.

An analysis makes three calls:

    design = detect(study, asked)
    sample = apply(design, study, Handling())
    left_open = doubts(design, sample)

`design.py` has the value, and `applying.py` the order of the steps. Each adjustment has a module
of steps, and each step takes a `Sample` and returns a new one. `doubting/` looks for what the
design leaves out.
"""

from .applying import Handling, apply, apply_to_groups
from .design import Asked, Design, DesignOption, detect
from .doubting import doubts
from .doubting.doubt import Doubt
from .gaps import Missing
from .subjects import x_of
from .ties import Ties

__all__ = [
    "Asked",
    "Design",
    "DesignOption",
    "Doubt",
    "Handling",
    "Missing",
    "Ties",
    "apply",
    "apply_to_groups",
    "detect",
    "doubts",
    "x_of",
]
