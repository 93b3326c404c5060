"""A long table in the order in which it is checked: by id, then by day."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from indexsmith.checks.findings import summarise
from indexsmith.days import NO_DAY, iso
from indexsmith.errors import Fault
from indexsmith.readers.cells import Floats, Ints, Mask
from indexsmith.readers.grid import KEY_COLUMNS
from indexsmith.readers.table import Table


def pair_keys(codes: NDArray[Any], days: NDArray[Any]) -> NDArray[np.int64]:
    """One integer for each id and day, which sorts as the pair does."""
    keys = codes.astype(np.int64)
    keys <<= 32
    keys += days
    return keys


def sort_rows(codes: Ints, days: Ints) -> Ints:
    """The order by id and day. Rows that tie keep the order of the file."""
    if len(codes) and codes.max() < 2**15 and (days[1:] >= days[:-1]).all():
        return np.argsort(codes.astype(np.int16), kind="stable").astype(np.int32)  # a radix sort
    return np.argsort(pair_keys(codes, days), kind="stable").astype(np.int32)


def positions(labels: Sequence[str], among: Sequence[str]) -> Ints:
    """Where each label is among others, or -1. One more -1 at the end serves the code of an empty cell."""
    index = {label: position for position, label in enumerate(among)}
    return np.array([*(index.get(label, -1) for label in labels), -1], np.int32)


@dataclass(frozen=True)
class History:
    """The values of `prices`, `series` or `fx`: one for each id and day that has any."""

    table: Table
    ids: Sequence[str]
    rows: Ints
    codes: Ints
    days: Ints
    values: Floats

    @classmethod
    def of(cls, table: Table) -> History:
        date_column, id_column, value_column = KEY_COLUMNS[table.name]
        days, (codes, ids) = table.dates(date_column), table.texts(id_column)
        values = table.numbers(value_column)
        usable = (days != NO_DAY) & (codes >= 0)
        usable &= ~np.isnan(values) if table.name == "series" else values > 0
        rows = sort_rows(codes, days)
        rows = rows[usable[rows]]
        codes, days = codes[rows], days[rows]
        repeated = np.flatnonzero((codes[1:] == codes[:-1]) & (days[1:] == days[:-1])) + 1
        if len(repeated):
            rows, codes, days = (np.delete(array, repeated) for array in (rows, codes, days))
        return cls(table, ids, rows, codes, days, values[rows])

    @cached_property
    def continues(self) -> Mask:
        """For each value but the last, whether the next one has the same id."""
        same: Mask = self.codes[1:] == self.codes[:-1]
        return same

    @cached_property
    def spans(self) -> dict[int, slice]:
        """Where the values of each id lie."""
        edges = [0, *(np.flatnonzero(~self.continues) + 1).tolist(), len(self.codes)]
        return {int(self.codes[start]): slice(start, stop) for start, stop in pairwise(edges) if stop > start}

    def fault(self, index: int, cause: str, remedy: str) -> Fault:
        subject = f"{self.ids[self.codes[index]]} on {iso(self.days[index])}"
        return Fault(cause, remedy, self.table.locate(int(self.rows[index]))).about(subject)

    def report(self, what: str, indices: NDArray[Any], describe: Callable[[int], Fault]) -> list[Fault]:
        return summarise(what, indices, describe, self.codes[indices], self.ids)
