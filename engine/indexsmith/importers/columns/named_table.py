"""A download whose columns are found by their names, below any title rows."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from datetime import date
from functools import cached_property

import numpy as np

from indexsmith.days import NO_DAY, to_day
from indexsmith.errors import DataError, Location
from indexsmith.exact import Floats, Ints
from indexsmith.importers.columns.left_out import name_left_out
from indexsmith.importers.columns.names import field_name
from indexsmith.importers.options import Report
from indexsmith.readers.cells import Row
from indexsmith.readers.grid import HEAD_ROWS, Grid, data_rows, refuse_wide_rows, sheet_of, width
from indexsmith.readers.settings import Settings
from indexsmith.readers.sheet import Sheet
from indexsmith.readers.texts import read_text


def find_header(grid: Grid, is_header: Callable[[set[str]], bool]) -> int | None:
    """The widest of the first rows whose names pass a test. A title such as `Ticker:,SPY` is narrower."""
    found = [index for index, row in enumerate(grid.rows[:HEAD_ROWS]) if is_header(set(map(field_name, row)))]
    return max(found, key=lambda index: (width(grid.rows[index]), -index), default=None)


class NamedTable:
    """It keeps track of the columns that are asked for, so that it can name the others."""

    def __init__(self, grid: Grid, top: int, settings: Settings) -> None:
        self.grid, self.top, self.settings = grid, top, settings
        self.place = Location(grid.file)
        self.positions: dict[str, int] = {}
        """The position of each column, by its header as it is written."""
        self._by_field: dict[str, list[str]] = {}
        for position, header in enumerate(map(read_text, grid.rows[top])):
            if header:
                key = f"{header} #{position + 1}" if header in self.positions else header
                self.positions[key] = position
                self._by_field.setdefault(field_name(header), []).append(key)
        self.rows = data_rows(grid, top, allow_percent=True)
        """The rows of the grid that hold data. A layout may drop some before it reads any column."""
        self._used: set[str] = set()

    @property
    def titles(self) -> Sequence[Row]:
        return self.grid.rows[: self.top]

    @cached_property
    def sheet(self) -> Sheet:
        refuse_wide_rows(self.grid, self.rows, width(self.grid.rows[self.top]))
        return sheet_of(self.grid, self.rows, self.positions, self.settings)

    def has(self, names: Iterable[str]) -> bool:
        return any(name in self._by_field for name in names)

    def peek(self, names: Iterable[str]) -> str | None:
        """The column with the first of these names that the file has."""
        keys = next((self._by_field[name] for name in names if name in self._by_field), None)
        if keys and len(keys) > 1:
            remedy = "Rename or remove one of them."
            raise DataError(f"two columns are named `{keys[0]}`", remedy, self.grid.locate(self.top))
        return keys[0] if keys else None

    def take(self, names: Iterable[str]) -> str | None:
        """Like `peek`, and the column counts as read."""
        if key := self.peek(names):
            self._used.add(key)
        return key

    def cell(self, index: int, column: str | None) -> str:
        """The text of a column in one row of the grid."""
        row = self.grid.rows[index]
        return read_text(row[self.positions[column]]) if column and self.positions[column] < len(row) else ""

    def clear(self, column: str, indexes: Iterable[int]) -> None:
        """Take the cells of a column in some rows of the grid as empty, before any column is read."""
        rows, position = list(self.grid.rows), self.positions[column]
        for index in indexes:
            rows[index] = [*rows[index][:position], "", *rows[index][position + 1 :]]
        self.grid = replace(self.grid, rows=rows)

    def texts(self, column: str | None) -> list[str]:
        if column is None:
            return [""] * len(self.rows)
        codes, labels = self.sheet.texts(column)
        return [labels[code] if code >= 0 else "" for code in codes.tolist()]

    def numbers(self, column: str | None) -> Floats:
        return np.full(len(self.rows), np.nan) if column is None else self.sheet.numbers(column)

    def dates(self, column: str | None, *, required: bool = False) -> Ints:
        """Databases write the first or the last day of the calendar for no date."""
        days = np.full(len(self.rows), NO_DAY, np.int32) if column is None else self.sheet.dates(column)
        days = np.where(np.isin(days, [to_day(date.min), to_day(date.max)]), NO_DAY, days)
        if required and (days == NO_DAY).any():
            place = self.sheet.locate(int(np.argmax(days == NO_DAY)))
            raise DataError(f"the row has no `{column}`", "Fill the cell, or remove the row.", place)
        return days

    def name_left_out(self, not_needed: Collection[str], report: Report) -> None:
        unused = [(key, key) for key in self.positions if key not in self._used]
        name_left_out(self.sheet, unused, not_needed, report)
