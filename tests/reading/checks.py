"""Plain views of a matrix, to compare with literals."""

import math


def listed(values):
    return [None if math.isnan(value) else value for value in values.tolist()]


def variables(matrix):
    assert len(set(matrix.names)) == len(matrix.values)
    return dict(zip(matrix.names, map(listed, matrix.values), strict=True))


def notes(matrix):
    return " ".join(matrix.notes)
