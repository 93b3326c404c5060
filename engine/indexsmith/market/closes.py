"""The price table as a matrix of days by instruments."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from indexsmith.days import NO_DAY, Day, iso
from indexsmith.errors import DataError, Location
from indexsmith.exact import Floats, Ints
from indexsmith.market.columns import LARGEST, Dated, full_dates, full_labels, refuse
from indexsmith.market.instruments import Instruments
from indexsmith.market.table import Table

_CHUNK = 1 << 16  # rows at a time, so that the temporary arrays stay in the cache


class Closes:
    """Row 0 of each matrix is empty, and stands for the time before the first price."""

    def __init__(self, table: Table, instruments: Instruments, horizon: Day) -> None:
        self.table, self._instruments, self._horizon = table, instruments, horizon
        days, closes = full_dates(table, "date"), table.numbers("close")
        self.warnings = instruments.strangers(table, full_labels(table, "id"))
        self._origin = int(days.min()) if len(days) else 0
        priced = np.zeros(int(days.max(initial=self._origin)) - self._origin + 1, bool)
        for start in range(0, len(days), _CHUNK):
            offsets, gaps = (
                days[start : start + _CHUNK] - self._origin,
                np.isnan(closes[start : start + _CHUNK]),
            )
            priced[offsets[~gaps] if gaps.any() else offsets] = True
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
        table, width = self.table, len(self._instruments)
        days, values, (codes, names) = table.dates("date"), table.numbers(column), table.texts("id")
        numbers = np.array([self._instruments.number.get(name, -1) for name in names], np.int64)
        strangers, starts = bool((numbers < 0).any()), self._row_of * width
        matrix = np.full((len(self.days), width), np.nan)
        cells, given = matrix.reshape(-1), 0
        for start in range(0, len(days), _CHUNK):
            part = slice(start, start + _CHUNK)
            rows, ids, chunk = starts.take(days[part] - self._origin), numbers.take(codes[part]), values[part]
            if strangers or not (least <= chunk.min() and chunk.max() < LARGEST and rows.min() > 0):
                keep = (rows > 0) & (ids >= 0) & ~np.isnan(chunk)
                bad = keep & ~((least <= chunk) & (chunk < LARGEST))
                refuse(
                    table,
                    bad,
                    lambda n, at=start: f"{self._subject(column, at + n)} is {values[at + n]:g}",  # type: ignore[misc]
                    "Correct it, or leave it empty if there was none.",
                    np.arange(start, start + len(bad)),
                )
                rows, ids, chunk = rows[keep], ids[keep], chunk[keep]
            cells[rows + ids] = chunk
            given += len(chunk)
        gaps = sum(np.count_nonzero(np.isnan(cells[at : at + _CHUNK])) for at in range(0, len(cells), _CHUNK))
        if given != len(cells) - gaps:  # some cell was given twice, which is a fault if the values differ
            counted = ~np.isnan(values) & (days <= self._horizon) & (numbers[codes] >= 0)
            Dated(table, codes, days, values, counted, lambda row: self._subject(column, row))
        matrix.flags.writeable = False
        return matrix

    def _subject(self, column: str, row: int) -> str:
        codes, names = self.table.texts("id")
        return f"the {column} of {names[codes[row]]} on {iso(self.table.dates('date')[row])}"
