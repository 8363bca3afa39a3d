"""Plain views of a matrix, to compare with literals."""

import math
import re
import shlex

from rankindep_cli._reading import read_study
from rankindep_cli._runtime.wording import Assumption, Caution


def read_matrix(source, options):
    return read_study(source, options).matrix


def read_screening(ys, x, samples, options):
    study = read_study(ys, options, x=[None] if x is None else x, samples=samples)
    return study.x, study.matrix


def listed(values):
    return [None if math.isnan(value) else value for value in values.tolist()]


def variables(matrix):
    assert len(set(matrix.names)) == len(matrix.values)
    return dict(zip(matrix.names, map(listed, matrix.values), strict=True))


def notes(matrix):
    return " ".join(map(str, matrix.notes))


def cautions(matrix):
    return " ".join(note.text for note in matrix.notes if isinstance(note, Caution))


def assumptions(matrix):
    return " ".join(note.text for note in matrix.notes if isinstance(note, Assumption))


def advised(message):
    """The options that the flags at the end of a message stand for, as a shell would split them."""
    message = message.removesuffix(" To take it as it is, give --as-is.")
    words = shlex.split(re.findall(r"(?:give|as in) (--.*)\.$", message)[-1])
    options = {"transpose": True} if "--transpose" in words else {}
    for flag, value in zip(words[::2], words[1::2], strict=False):
        options.setdefault(flag.removeprefix("--"), []).append(value)
    return options | {"table": options.get("table", [None])[0]}
