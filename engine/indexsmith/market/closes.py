"""The price table as a matrix of days by instruments."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property, partial
from typing import Any

import numpy as np

from indexsmith.days import LAST_DAY, NO_DAY, Day, iso
from indexsmith.errors import DataError, Location
from indexsmith.exact import Floats, Ints
from indexsmith.market.columns import LARGEST, Dated, full_dates, full_labels
from indexsmith.market.instruments import Instruments
from indexsmith.market.table import Table

_CHUNK = 1 << 16  # rows at a time, so that the temporary arrays stay in the cache
_DAYS_A_STEP = 128
_WORTH_THREADS = 1 << 20  # rows


class Closes:
    """Row 0 of each matrix is empty, and stands for the time before the first price."""

    def __init__(self, table: Table, instruments: Instruments, horizon: Day) -> None:
        self.table, self._instruments, self._horizon = table, instruments, horizon
        days, closes, ids = _side_by_side(
            len(table),
            partial(full_dates, table, "date"),
            partial(table.numbers, "close"),
            partial(full_labels, table, "id"),
        )
        self.warnings = instruments.strangers(table, ids)
        self._origin = int(days.min()) if len(days) else 0
        priced = np.zeros(int(days.max(initial=self._origin)) - self._origin + 1, bool)
        for start in range(0, len(days), _CHUNK):
            chunk, gaps = days[start : start + _CHUNK], np.isnan(closes[start : start + _CHUNK])
            chunk = chunk[~gaps] if gaps.any() else chunk
            priced[np.append(chunk[:1], chunk[1:][chunk[1:] != chunk[:-1]]) - self._origin] = True
        priced[max(horizon - self._origin + 1, 0) :] = False
        self.days: Ints = np.concatenate([[NO_DAY], np.flatnonzero(priced) + self._origin]).astype(np.int32)
        self._row_of = np.where(priced, np.cumsum(priced), 0)
        if len(self.days) == 1:
            raise DataError(
                "there are no prices.", "Fill the table, or choose a later date.", Location(table.file)
            )
        self._extras: dict[str, Floats | None] = {}
        self.matrix = self._matrix("close", 1 / LARGEST)
        for column in ("date", "id", "close"):
            table.release(column)

    @property
    def first(self) -> Day:
        return int(self.days[1])

    @property
    def last(self) -> Day:
        return int(self.days[-1])

    def rows(self, days: Ints | Day) -> Ints:
        """The row of the last day with any price, up to each of `days`."""
        return self.days.searchsorted(np.asarray(days, np.int32), "right") - 1

    def cells(self, matrix: Floats, rows: Ints, ids: Ints) -> Floats:
        """`matrix[rows, ids]`, quickly where `rows` is a column of days."""
        if rows.ndim < 2 or rows.shape[1] > 1 or not len(rows):
            return matrix[rows, ids]
        first, count = int(rows[0, 0]), len(rows)
        if not np.array_equal(rows[:, 0], np.arange(first, first + count)):
            return matrix[rows, ids]
        block = matrix[first : first + count]
        return block if np.array_equal(ids, np.arange(block.shape[1])) else block.take(ids, axis=1)

    @cached_property
    def first_days(self) -> Ints:
        """The day of each instrument's first close; LAST_DAY if it has none."""
        days, waiting = np.full(self.matrix.shape[1], LAST_DAY), np.arange(self.matrix.shape[1])
        for start in range(1, len(self.days), _DAYS_A_STEP):
            priced = ~np.isnan(self.matrix[start : start + _DAYS_A_STEP, waiting])
            found = priced.any(axis=0)
            days[waiting[found]], waiting = self.days[start + priced.argmax(axis=0)[found]], waiting[~found]
        return days

    @cached_property
    def last_rows(self) -> Ints:
        """For each cell, the row of the instrument's last close up to it."""
        rows = np.zeros(self.matrix.shape, np.int16 if len(self.days) < 2**15 else np.int32)
        for row in range(1, len(rows)):
            rows[row] = np.where(np.isnan(self.matrix[row]), rows[row - 1], row)
        return rows

    def extra(self, column: str) -> Floats | None:
        """The matrix of another column, such as `volume`; None if the table lacks it."""
        if column not in self._extras:
            self._extras[column] = self._matrix(column, 0) if self.table.has(column) else None
            self.table.release(column)
        return self._extras[column]

    def _matrix(self, column: str, least: float) -> Floats:
        table = self.table
        days, values, (codes, names) = table.dates("date"), table.numbers(column), table.texts("id")
        numbers = np.array([self._instruments.number.get(name, -1) for name in names], np.int64)
        matrix = np.empty((len(self.days), len(self._instruments)))
        cells = matrix.reshape(-1)
        _in_halves(len(cells), lambda first, last: cells[first:last].fill(np.nan))
        given = _in_halves(len(days), partial(self._scatter, column, least, numbers, cells))
        if sum(given) != len(cells) - sum(_in_halves(len(cells), partial(_count_gaps, cells))):
            # Some cell was given twice, which is a fault if the values differ.
            counted = ~np.isnan(values) & (days <= self._horizon) & (numbers[codes] >= 0)
            Dated(table, codes, days, values, counted, lambda row: self._subject(column, row))
        matrix.flags.writeable = False
        return matrix

    def _scatter(self, column: str, least: float, numbers: Ints, cells: Floats, first: int, last: int) -> int:
        """Put some rows of the table into the cells of a matrix, and count them."""
        table, starts = self.table, self._row_of * len(self._instruments)
        days, values, codes = table.dates("date"), table.numbers(column), table.texts("id")[0]
        strangers, given = bool((numbers < 0).any()), 0
        for start in range(first, last, _CHUNK):
            part = slice(start, min(start + _CHUNK, last))
            rows, ids, chunk = starts.take(days[part] - self._origin), numbers.take(codes[part]), values[part]
            if strangers or not (least <= chunk.min() and chunk.max() < LARGEST and rows.min() > 0):
                keep = (rows > 0) & (ids >= 0) & ~np.isnan(chunk)
                if (bad := keep & ~((least <= chunk) & (chunk < LARGEST))).any():
                    row = start + int(bad.argmax())
                    cause = f"{self._subject(column, row)} is {values[row]:g}."
                    raise DataError(
                        cause, "Correct it, or leave it empty if there was none.", table.locate(row)
                    )
                rows, ids, chunk = rows[keep], ids[keep], chunk[keep]
            rows += ids
            cells[rows] = chunk
            given += len(chunk)
        return given

    def _subject(self, column: str, row: int) -> str:
        codes, names = self.table.texts("id")
        return f"the {column} of {names[codes[row]]} on {iso(self.table.dates('date')[row])}"


def _count_gaps(cells: Floats, first: int, last: int) -> int:
    chunks = (cells[start : min(start + _CHUNK, last)] for start in range(first, last, _CHUNK))
    return sum(int(np.count_nonzero(np.isnan(chunk))) for chunk in chunks)


def _side_by_side(size: int, *calls: Callable[[], Any]) -> list[Any]:
    """The results of some calls, from threads if the work is large enough to pay for them."""
    if size < _WORTH_THREADS:
        return [call() for call in calls]
    with ThreadPoolExecutor(len(calls)) as threads:
        return [future.result() for future in [threads.submit(call) for call in calls]]


def _in_halves(size: int, call: Callable[[int, int], Any]) -> list[Any]:
    return _side_by_side(size, partial(call, 0, size // 2), partial(call, size // 2, size))
