"""The design of a study: how its rows are not alike, and the sample that allows for that.

An analysis makes three calls:

    design = detect(study, asked)
    sample = apply(design, study, missing=Missing.PAIRWISE, ties=Ties.AUTO, seed=0)
    left_open = doubts(design, sample)

`design.py` has the value, and `applying.py` the order of the steps. Each adjustment has a module
of steps, and each step takes a `Sample` and returns a new one. `doubting/` looks for what the
design leaves out.
"""

from .applying import apply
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
    "Missing",
    "Ties",
    "apply",
    "detect",
    "doubts",
    "x_of",
]
