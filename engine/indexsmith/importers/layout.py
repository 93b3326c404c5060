"""The shape of a download: its header rows, its column of dates, and the rows below."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations, zip_longest
from pathlib import Path

import numpy as np

from indexsmith.errors import DataError, Location
from indexsmith.importers import vocabulary
from indexsmith.importers.vocabulary import field_name
from indexsmith.readers.cells import Cell, Distinct, Row, has_no_value
from indexsmith.readers.dates import is_date
from indexsmith.readers.files import read_grid, read_sheets
from indexsmith.readers.grid import HEAD_ROWS, Grid, is_filler, refuse_wide_rows, width
from indexsmith.readers.numbers import is_number
from indexsmith.readers.settings import Settings
from indexsmith.readers.sheet import Sheet
from indexsmith.readers.texts import normal_name, read_text


@dataclass(frozen=True)
class Column:
    """One column of a download."""

    key: str
    """Its name in the sheet, and in messages."""
    headers: tuple[str, ...]
    """Its cell in each header row."""
    name: str
    """Its cell in the row that names the columns best."""

    def answers_to(self, name: str) -> bool:
        return normal_name(name) in map(normal_name, (self.key, *filter(None, self.headers)))


@dataclass(frozen=True)
class Download:
    """A vendor's file with one date on each row."""

    sheet: Sheet
    dates: Column
    columns: tuple[Column, ...]
    """All but the dates."""

    @property
    def place(self) -> Location:
        return Location(self.sheet.file)


def read_download(path: Path, settings: Settings) -> Download:
    if path.suffix.lower() == ".parquet":
        return _from_parquet(path, settings)
    grid = read_grid(path, "", settings)
    filled = [index for index, row in enumerate(grid.rows) if width(row)]
    top, position = _find_dates([grid.rows[index] for index in filled[:HEAD_ROWS]], grid.file)
    headers = [grid.rows[index] for index in filled[:top]]
    body = _body(grid, filled[top:], headers, position)
    cells = list(zip_longest(*(grid.rows[index] for index in body)))
    columns = _name_columns(headers, len(cells), position)
    sheet = Sheet(
        grid.file,
        {column.key: Distinct.of(values) for column, values in zip(columns, cells, strict=True)},
        np.array([grid.lines[index] for index in body], np.int32),
        settings,
        favours_point=grid.delimiter == ",",
    )
    return Download(sheet, columns.pop(position), tuple(columns))


def _from_parquet(path: Path, settings: Settings) -> Download:
    from indexsmith.readers.parquet import column_names

    [sheet] = read_sheets([path], "", settings)
    names = [name for name in column_names(path) if normal_name(name)]
    first = [next(iter(cells.distinct().values), None) for cells in sheet.columns.values()]
    _, position = _find_dates([names, first], sheet.file)
    columns = _name_columns([names], len(names), position)
    keyed = {column.key: cells for column, cells in zip(columns, sheet.columns.values(), strict=True)}
    return Download(replace(sheet, columns=keyed), columns.pop(position), tuple(columns))


def _cell(row: Row, position: int) -> Cell:
    return row[position] if position < len(row) else None


def _find_dates(rows: Sequence[Row], file: str) -> tuple[int, int]:
    """The first row of data, and the position of its date."""
    for index, row in enumerate(rows):
        named = [position for position, cell in enumerate(row) if field_name(cell) in vocabulary.DATE]
        if any(map(is_date, row)):
            continue
        for position in named:
            if any(is_date(_cell(later, position)) for later in rows[index + 1 : index + 12]):
                # From the first row with a figure, so that a mistyped date is refused and not skipped.
                return next(
                    (later, position)
                    for later in range(index + 1, len(rows))
                    if is_date(_cell(rows[later], position)) or any(map(is_number, rows[later]))
                )
    for index, row in enumerate(rows):
        for position in range(len(row)):
            if all(is_date(_cell(later, position)) for later in rows[index : index + 3]):
                return index, position
    raise DataError(
        "the file has no column of dates with rows of data",
        "Each row needs a date such as 2024-03-15, not a count of days. Check that the download is complete.",
        Location(file),
    )


def _body(grid: Grid, rows: list[int], headers: Sequence[Row], position: int) -> list[int]:
    """The rows of data, without repeated headers, comments, and the notes at the end."""
    repeats = {tuple(header) for header in headers}
    widest = max(headers, key=width, default=grid.rows[rows[0]])
    rows = rows[:1] + [
        index
        for index in rows[1:]
        if not is_filler(grid.rows[index], widest) and tuple(grid.rows[index]) not in repeats
    ]
    while len(rows) > 1 and _is_note(grid.rows[rows[-1]], position):
        rows.pop()
    count = max(len(grid.rows[rows[0]]) if width(widest) < 2 else width(widest), position + 1)
    refuse_wide_rows(grid, rows, count)
    return rows


def _is_note(row: Row, position: int) -> bool:
    cell = _cell(row, position)
    is_dated = is_date(cell) or (not has_no_value(cell) and str(cell).strip()[:1].isdigit())
    return not is_dated and not any(map(is_number, row))


def _spanning(upper: list[str], lower: list[str]) -> list[str]:
    """A header row with each merged cell written out, if that is what tells apart the names below it."""
    spread = upper[:1]
    for cell in upper[1:]:
        spread.append(cell or spread[-1])
    pairs = [(above, name) for above, name in zip(spread, lower, strict=True) if name]
    is_needed = len({name for _, name in pairs}) < len(pairs) == len(set(pairs))
    if not is_needed or not all(above for above, _ in pairs):
        return upper
    return [above if name else cell for cell, above, name in zip(upper, spread, lower, strict=True)]


def _name_columns(headers: Sequence[Row], count: int, dates: int) -> list[Column]:
    rows = [[read_text(_cell(row, position)) for position in range(count)] for row in headers]
    for upper, lower in combinations(rows, 2):
        upper[dates + 1 :] = _spanning(upper[dates + 1 :], lower[dates + 1 :])

    def merit(index: int) -> tuple[bool, int, bool, int]:
        """The row of `Date` is best. Then one that names many columns, beside an empty corner, and early."""
        corner, names = rows[index][dates], set(rows[index][:dates] + rows[index][dates + 1 :]) - {""}
        return bool(names) and field_name(corner) in vocabulary.DATE, len(names), not corner, -index

    names = rows[max(range(len(rows)), key=merit)] if rows else [""] * count
    columns: list[Column] = []
    for position, name in enumerate(names):
        cells = tuple(row[position] for row in rows)
        key = name if names.count(name) == 1 else " ".join(filter(None, cells))
        if not key or any(key == column.key for column in columns):
            key = f"{key} #{position + 1}".strip()
        columns.append(Column(key, cells, name))
    return columns
