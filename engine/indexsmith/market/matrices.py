"""A column of the price table as a matrix of days by instruments.

A large table is taken part by part, in two threads, so that its columns are never in memory whole.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from indexsmith.days import iso
from indexsmith.errors import DataError
from indexsmith.exact import Floats, Ints, Labels
from indexsmith.market.columns import LARGEST, Dated, full_dates, full_labels
from indexsmith.market.instruments import Instruments
from indexsmith.readers.table import Table

_CHUNK = 1 << 16  # rows at a time, so that the temporary arrays stay in the cache
_THREADS = 2

_Part = TypeVar("_Part")
_Result = TypeVar("_Result")


def in_threads(call: Callable[[_Part], _Result], parts: Sequence[_Part]) -> list[_Result]:
    """For work that numpy or pyarrow does without holding Python's lock."""
    if len(parts) < 2:
        return [call(part) for part in parts]
    with ThreadPoolExecutor(_THREADS) as threads:
        return list(threads.map(call, parts))


def distinct_days(table: Table) -> Ints:
    def of(part: Table) -> set[int]:
        days = full_dates(part, "date")
        found = np.append(days[:1], days[1:][days[1:] != days[:-1]])
        if part is not table:
            part.release("date")
        least = int(found.min()) if len(found) else 0
        return set((np.flatnonzero(np.bincount(found - least)) + least).tolist())

    return np.array(sorted(set().union(*in_threads(of, table.parts()))), np.int32)


class Filling:
    """The matrix of one column, with a row for each of `days`, whose first is NO_DAY and stays empty."""

    def __init__(self, table: Table, instruments: Instruments, days: Ints, column: str, least: float) -> None:
        self._instruments, self._column, self._least = instruments, column, least
        self._origin = int(days[1]) - 1 if len(days) > 1 else 0
        self._starts = np.zeros(max(int(days[-1]) - self._origin, 0) + 2, np.int64)
        self._starts[days[1:] - self._origin] = np.arange(1, len(days)) * len(instruments)
        self.matrix: Floats = np.empty((len(days), len(instruments)))
        self.has_strangers = False
        parts = table.parts()
        blocks = np.array_split(self.matrix, len(parts))
        in_threads(lambda block: block.fill(np.nan), blocks)
        given = sum(in_threads(self._scatter, parts))
        self.counts: Ints = np.concatenate(in_threads(_filled, blocks))
        """The number of values in each row."""
        if given != self.counts.sum():
            self._refuse_conflicts(table, days)
        self.matrix.flags.writeable = False

    def _scatter(self, part: Table) -> int:
        """Put some rows of the table into the matrix, and count them."""
        days, values, ids = part.dates("date"), part.numbers(self._column), full_labels(part, "id")
        numbers = np.array([self._instruments.number.get(name, -1) for name in ids.names], np.int64)
        strangers, cells, given = bool((numbers < 0).any()), self.matrix.reshape(-1), 0
        for start in range(0, len(days), _CHUNK):
            rows = slice(start, start + _CHUNK)
            places = self._starts.take(days[rows] - self._origin, mode="clip")
            members, chunk = numbers.take(ids.codes[rows]), values[rows]
            if strangers or not (self._least <= chunk.min() and chunk.max() < LARGEST and places.min() > 0):
                keep = (places > 0) & (members >= 0) & ~np.isnan(chunk)
                if (bad := keep & ~((self._least <= chunk) & (chunk < LARGEST))).any():
                    row = start + int(bad.argmax())
                    cause = f"{self._subject(ids, days, row)} is {values[row]:g}."
                    raise DataError(
                        cause, "Correct it, or leave it empty if there was none.", part.locate(row)
                    )
                places, members, chunk = places[keep], members[keep], chunk[keep]
            places += members
            cells[places] = chunk
            given += len(chunk)
        if strangers:
            self.has_strangers = True
        for column in ("date", "id", self._column):
            part.release(column)
        return given

    def _refuse_conflicts(self, table: Table, counted_days: Ints) -> None:
        """Some cell was given twice, which is a fault if the values differ."""
        days, values, ids = table.dates("date"), table.numbers(self._column), full_labels(table, "id")
        counted = ~np.isnan(values) & (days <= counted_days[-1]) & (ids.recoded(self._instruments.ids) >= 0)
        Dated(table, ids.codes, days, values, counted, lambda row: self._subject(ids, days, row))

    def _subject(self, ids: Labels, days: Ints, row: int) -> str:
        return f"the {self._column} of {ids.names[ids.codes[row]]} on {iso(days[row])}"


def _filled(block: Floats) -> Ints:
    """The number of values in each row."""
    if not np.isnan(block.sum()):
        return np.full(len(block), block.shape[1])
    counts: Ints = block.shape[1] - np.count_nonzero(np.isnan(block), axis=1)
    return counts
