"""The data, the sample sheet and the second table as they are written, and the names in them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from rankindep_cli._runtime.arrays import Mask
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import RankindepError, quote, quote_some
from ..annotations.roles import DERIVED, NAMES, ORDER, TOTAL, Role
from ..lists import as_texts
from ..loading import by_format, load
from ..matching.keys import likeliest_key
from ..matching.sample_sheet import Sheet
from ..messages import naming
from ..options import ReadOptions
from ..paths import is_standard_input
from ..single_cell.counts import Counts
from ..table.headings import HEADINGS_SEEN, letters
from ..table.names import suggest
from ..table.table import Table
from .conditions import Condition
from .dataset import Dataset
from .second_table import in_second_table, open_second
from .sparse import as_dataset


class Sources:
    """All that a study is read from. The arguments are those of `read_study`.

    Attributes:
        options: How the data is read.
        first: The data.
        sheet: The sample sheet, if there is one.
        second: The second table, if there is one.
        against: That table as the caller gave it.
        against_columns: The names or globs of the second set of variables.
        all: The sources there are, in the order in which a name is looked for.
        conditions: What an observation must meet.
    """

    def __init__(
        self,
        source: object,
        options: ReadOptions,
        samples: object = None,
        against: object = None,
        against_columns: object = None,
    ) -> None:
        if sum(map(is_standard_input, (source, samples, against))) > 1:
            raise RankindepError("Only one of the files can be standard input.")
        self.against = against
        self.against_columns = as_texts(against_columns)
        self.sheet = None if samples is None else Sheet(samples, options)
        loaded = load(source, options)
        options = by_format(loaded, options)
        if self.sheet and options.is_way_round_open and _names_the_header(self.sheet, loaded):
            options = replace(options, transpose=True)
        if against is None and options.columns and not options.transpose:
            options = replace(options, columns=options.columns + self.against_columns)
        self.options = options

        self.first = as_dataset(loaded, options)
        self.second: Dataset | None = None
        if against is not None:
            with in_second_table(against):
                self.second = open_second(against, self.first, options, self.against_columns)
        self.all = [each for each in (self.sheet, self.first, self.second) if each]
        self.conditions = [Condition.parse(text) for text in options.where]
        self._check_id()

    def is_known(self, name: str) -> bool:
        return name in DERIVED or any(source.has(name) for source in self.all)

    def check_names(self, requests: Mapping[Role, Sequence[object]]) -> list[str]:
        """Check the names among the requests and the conditions, and return the requests'."""
        role_of: dict[str, Role] = {}
        for role, items in requests.items():
            for name in (item for item in items if isinstance(item, str)):
                self._require(name, role)
                first_role = role_of.setdefault(name, role)
                if first_role is Role.X and role not in (Role.X, Role.AVERAGE):
                    raise RankindepError(
                        f"{quote(name)} is both {option('x')} and {option(role)}, which leaves "
                        f"nothing to depend on it. Take it out of {option(role)}."
                    )
        for condition in self.conditions:
            self._require(condition.name, Role.WHERE)
        return list(role_of)

    def find_ids(self, requested: Sequence[str]) -> None:
        """Let the sources learn from each other which lines hold ids, so that none is tested."""
        first = self.first
        asked = [*requested, *(condition.name for condition in self.conditions)]
        if self.sheet:
            self.sheet.use(asked)
            first.their_headings |= _headings(self.sheet.headers)
        if self.second:
            first.their_headings |= _headings(self.second.variable_names())
            self.second.their_headings |= _headings(first.variable_names())
        if self.sheet:
            first.name_by_ids([heading for heading in self.sheet.headers if heading not in asked])
        elif NAMES in asked:
            first.name_by_ids([])
        for other in (self.sheet, self.second):
            if other:
                self._set_aside_numbered_ids(other)

    def _set_aside_numbered_ids(self, other: Dataset | Sheet) -> None:
        ours = self.first.namings()
        theirs = other.namings()
        if all(each.line is None for each in (*ours, *theirs)):
            return
        key = likeliest_key(ours, theirs)
        if key is None or key.only_confirms:
            return
        if key.ours.line is not None:
            self.first.set_aside(key.ours.line)
        if key.theirs.line is not None and isinstance(other, Dataset):
            other.set_aside(key.theirs.line)

    def wanted(self, source: Dataset | Sheet) -> Mask:
        """Find where a source's conditions hold. One on a name in the sheet is for that alone."""
        is_wanted = np.ones(source.size, bool)
        for condition in self.conditions:
            is_the_sheets = self.sheet is not None and self.sheet.has(condition.name)
            if source.has(condition.name) and (source is self.sheet or not is_the_sheets):
                is_wanted &= condition.holds(source.annotation(condition.name))
        return is_wanted

    def list_annotations(self) -> str:
        """Return sentences, each with a leading space, that name the annotations there are."""
        names_of = {
            "The data's annotations": self.first.annotation_names(),
            "The second table's": self.second.annotation_names() if self.second else [],
            "The sample sheet's columns": self.sheet.headers if self.sheet else [],
        }
        return "".join(
            f" {whose} are {quote_some([name for name in names if name], 12)}."
            for whose, names in names_of.items()
            if any(names)
        )

    def _check_id(self) -> None:
        """Data that is turned has its ids in the header, which needs no name."""
        ids = self.options.ids
        are_named_apart = ids.ours != ids.theirs
        is_in_other = any(other and other.has_id for other in (self.sheet, self.second))
        is_needed_in_data = not is_in_other or (are_named_apart and not self.first.was_turned)
        if ids.ours and is_needed_in_data and not self.first.has_id:
            raise RankindepError(self._not_found(ids.ours, "id"))
        if are_named_apart and not is_in_other:
            raise RankindepError(
                f"No second table or sample sheet has a column {quote(ids.theirs)}, which "
                f"{option('id')} asks for.{self.list_annotations()}"
            )

    def _require(self, name: str, role: Role) -> None:
        if self.is_known(name):
            return
        others = f"{ORDER}, {TOTAL} or {NAMES} (the number in each observation's name)"
        if not self.sheet:
            others += f", or a column of a sample sheet given with {option('samples')}"
        raise RankindepError(f"{self._not_found(name, role)} It can also be {others}.")

    def _not_found(self, name: str, keyword: str) -> str:
        variables = self.first.variable_names()
        known = [*self.first.annotation_names(), *variables, *DERIVED]
        if self.second:
            known += self.second.annotation_names() + self.second.variable_names()
        if self.sheet:
            known += self.sheet.headers
        hint = self.first.crosswise_advice(name)
        if not hint:
            hint = suggest(name, known) + self.first.turning_advice()
        return (
            f"{naming(keyword, name)} is not the name of a variable or an annotation.{hint}"
            f"{self.list_annotations()} The variables are {quote_some(variables, 8)}."
        )


def _names_the_header(sheet: Sheet, loaded: Table | Counts) -> bool:
    """Tell whether more of the sheet's samples head a table's columns than name its rows."""
    if not isinstance(loaded, Table):
        return False
    in_header, in_rows = (
        likeliest_key(Dataset(loaded, ReadOptions(transpose=turned)).namings(), sheet.namings())
        for turned in (True, False)
    )
    if in_header is None or not (in_header.shares_enough and in_header.ours.is_own):
        return False
    return in_rows is None or in_rows.shared < in_header.shared


def _headings(names: list[str]) -> set[str]:
    return set(map(letters, names[:HEADINGS_SEEN])) - {""}
