"""Any number of records, given back in order of their `key`, in bounded memory."""

import tempfile
from collections.abc import Iterator
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._runtime.files import reason
from rankindep_cli._runtime.wording import RankindepError

Records = NDArray[Any]

RECORDS_IN_MEMORY = 1 << 20
_BATCH = 1 << 14  # Small enough that the threads share even a short list.


class Sorter:
    """Keeps the `top` least records, or with `top` = 0 all: sorted runs go to a temporary file."""

    def __init__(self, dtype: np.dtype[Any], top: int) -> None:
        self._dtype = dtype
        self._top = top
        self._held: list[Records] = [np.empty(0, dtype)]
        self._count = 0
        self._file: IO[bytes] | None = None
        self._runs: list[range] = []

    def add(self, records: Records) -> None:
        self._held.append(records)
        self._count += len(records)
        if self._top and self._count > 2 * self._top + _BATCH:
            self._held = [_in_order(self._held)[: self._top]]
            self._count = self._top
        elif not self._top and self._count > RECORDS_IN_MEMORY:
            self._spill()

    def batches(self) -> Iterator[Records]:
        """Yield the records in order, in at least one batch. It can be called again."""
        if self._runs and self._count:
            self._spill()
        if not self._runs:
            self._held = [_in_order(self._held)[: self._top or None]]
        in_order = self._merged() if self._runs else self._held
        for records in in_order:
            for first in range(0, max(1, len(records)), _BATCH):
                yield records[first : first + _BATCH]

    def close(self) -> None:
        if self._file:
            self._file.close()

    def _spill(self) -> None:
        start = self._runs[-1].stop if self._runs else 0
        try:
            self._file = self._file or tempfile.TemporaryFile()  # noqa: SIM115 (see `close`)
            self._file.write(_in_order(self._held).data)
            self._file.flush()
        except OSError as error:
            raise RankindepError(
                f"Could not sort the rejected pairs in a temporary file ({reason(error)}). Set "
                "TMPDIR to a folder with room, or list fewer pairs."
            ) from error
        self._runs.append(range(start, start + self._count))
        self._held = []
        self._count = 0

    def _merged(self) -> Iterator[Records]:
        """Read a block of each run, and give out what no unread record can come before."""
        assert self._file is not None
        block = max(256, RECORDS_IN_MEMORY // len(self._runs))
        unread = list(self._runs)
        heads = [np.empty(0, self._dtype) for _ in unread]
        while any(unread):
            for k, run in enumerate(unread):
                taken = run[: block - len(heads[k])]
                self._file.seek(taken.start * self._dtype.itemsize)
                data = self._file.read(len(taken) * self._dtype.itemsize)
                heads[k] = np.concatenate([heads[k], np.frombuffer(data, self._dtype)])
                unread[k] = run[len(taken) :]
            lasts = [head["key"][-1] for head, run in zip(heads, unread, strict=True) if run]
            bound = np.min(lasts) if lasts else np.inf
            ends = [np.searchsorted(head["key"], bound, side="right") for head in heads]
            yield _in_order([head[:end] for head, end in zip(heads, ends, strict=True)])
            heads = [head[end:] for head, end in zip(heads, ends, strict=True)]


def _in_order(pieces: list[Records]) -> Records:
    records = np.concatenate(pieces)
    return records.take(np.argsort(records["key"], kind="stable"))
