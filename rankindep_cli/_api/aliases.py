"""The types of the public functions' arguments."""

from collections.abc import Iterable
from os import PathLike
from typing import TypeAlias

FilePath: TypeAlias = str | PathLike[str]

# One name, a comma-separated list of names, or several of either.
Names: TypeAlias = str | Iterable[str]

# A path, or an array, frame or table of any of the libraries that the reader knows. Those have
# no type in common, and none of them is imported here.
Data: TypeAlias = object

# Something known of each observation: its name or names in the data, or the values themselves.
Annotation: TypeAlias = object
