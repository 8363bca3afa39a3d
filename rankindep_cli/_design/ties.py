"""What a user may ask for ties, and their refusal for one who expects none."""

from enum import StrEnum

import numpy as np

from rankindep_cli._data.ranking import chunks
from rankindep_cli._data.sample import Sample
from rankindep_cli._data.sorting import Sorted
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import RankindepError


class Ties(StrEnum):
    """What becomes of equal values. Each value is the user's word for it."""

    AUTO = "auto"
    KEEP = "keep"
    RANDOM = "random"
    ERROR = "error"


def refuse_ties(sample: Sample) -> None:
    """Raise an error that names the first variable with ties, and its lowest tied value."""
    for part in chunks(sample.values):
        chunk = Sorted(sample.values[part])
        if chunk.repeats.any():
            variable, place = np.unravel_index(chunk.repeats.argmax(), chunk.repeats.shape)
            value = chunk.values[variable, place]
            count = (chunk.values[variable] == value).sum()
            raise RankindepError(
                f"Variable {sample.names[part][variable]!r} has ties: the value {value:.15g} "
                f"occurs {count:,} times. Leave out {option('ties', 'error')}."
            )
