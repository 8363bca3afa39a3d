"""The design of a study: how its rows are not alike, and the sample that allows for that.

design = detect(study, asked)
sample = apply(design, study, missing="pairwise", ties="auto", seed=0)
left_open = doubts(design, sample)
"""

from .applying import apply
from .design import Asked, Design, DesignOption, detect
from .doubting import doubts
from .doubting.doubt import Doubt
from .subjects import x_of

__all__ = ["Asked", "Design", "DesignOption", "Doubt", "apply", "detect", "doubts", "x_of"]
