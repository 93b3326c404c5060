"""A file as rows of cells, and the table that lies in them below any title."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import TypeAlias

import numpy as np

from indexsmith.errors import DataError, Location
from indexsmith.readers.cells import Cell, Distinct, is_blank, quoted
from indexsmith.readers.dates import is_date
from indexsmith.readers.numbers import is_number
from indexsmith.readers.settings import Settings
from indexsmith.readers.sheet import Sheet
from indexsmith.readers.texts import normal_name

Row: TypeAlias = Sequence[Cell]

KEY_COLUMNS = {
    "instruments": ("id",),
    "prices": ("date", "id", "close"),
    "reference": ("date", "id"),
    "actions": ("ex_date", "id", "type"),
    "members": ("universe", "id"),
    "series": ("date", "id", "value"),
    "fx": ("date", "currency", "rate"),
}
"""The columns that every file of a standard table has, and by which its header is known."""

HEAD_ROWS = 200
"""How far down a header is looked for."""


@dataclass(frozen=True)
class Grid:
    """Every row of a file, titles and empty rows too, with the line on which it begins."""

    file: str
    rows: Sequence[Row]
    lines: Sequence[int]
    delimiter: str = ""
    """Empty for a workbook."""


def width(row: Row) -> int:
    """The number of cells up to the last one that is filled."""
    count = len(row)
    while count and is_blank(row[count - 1]):
        count -= 1
    return count


def is_filler(row: Row, header: Row) -> bool:
    """Whether a row below the header is empty, a comment, or the header again."""
    first = row[0] if row else None
    if is_blank(first):
        return not width(row) or list(row) == list(header)
    if not isinstance(first, str):
        return False
    if first.startswith("#"):
        return width(row) == 1 < width(header) or (first.startswith("# ") and len(row) != len(header))
    return first.lstrip("\ufeff") == header[0] and list(row[1:]) == list(header[1:])


def find_header(grid: Grid, table: str, settings: Settings) -> int:
    """The row that names the columns."""
    if settings.header_line:
        if settings.header_line in grid.lines and width(grid.rows[grid.lines.index(settings.header_line)]):
            return grid.lines.index(settings.header_line)
        raise DataError(
            f"there is no header on line {settings.header_line}",
            "Correct the setting `header_line`.",
            Location(grid.file),
        )
    filled = [(index, row) for index, row in enumerate(grid.rows[:HEAD_ROWS]) if width(row)]
    if not filled:
        raise DataError("the file is empty", "Give it a header row, or remove it.", Location(grid.file))
    keys = set(KEY_COLUMNS.get(table, ()))
    for index, row in filled:
        if keys and keys <= set(map(normal_name, row)):
            _refuse_data_above(grid, index)
            return index
    for position, (index, row) in enumerate(filled):
        below = sorted(width(later) for _, later in filled[position + 1 : position + 12])
        wide_enough = not below or width(row) >= below[len(below) // 2]
        if wide_enough and not any(is_number(cell) or is_date(cell) for cell in row):
            is_title = width(row) == 1 and below and below[-1] > 1
            if not is_title:
                return index
    return filled[0][0]


def _refuse_data_above(grid: Grid, top: int) -> None:
    """A header that was sorted in among its rows must not turn those above it into titles."""
    header = grid.rows[top]
    dates = [position for position, name in enumerate(header) if normal_name(name) in ("date", "ex_date")]
    for row, line in zip(grid.rows[:top], grid.lines, strict=False):
        if dates and width(row) >= 3 and width(row) > dates[0] and is_date(row[dates[0]]):
            raise DataError(
                f"a row of data comes before the header on line {grid.lines[top]}",
                "Move the header above it.",
                Location(grid.file, line),
            )


def name_columns(header: Row, place: Location) -> dict[str, int]:
    """The position of each named column."""
    positions: dict[str, int] = {}
    for position, name in enumerate(map(normal_name, header)):
        if name and positions.setdefault(name, position) != position:
            raise DataError(f"two columns are named {quoted(name)}", "Rename or remove one of them.", place)
    return positions


def too_wide(grid: Grid, index: int, columns: int) -> DataError:
    row = grid.rows[index]
    remedy = "Name every column in the header."
    if grid.delimiter:
        remedy += f" Put a cell that holds `{grid.delimiter}` in double quotes.".replace("`\t`", "a tab")
    return DataError(
        f"the row has {width(row)} cells but the header has {columns}: {quoted(row[width(row) - 1])} is over",
        remedy,
        Location(grid.file, grid.lines[index]),
    )


def to_sheet(grid: Grid, table: str, settings: Settings) -> Sheet:
    """The table in a grid."""
    top = find_header(grid, table, settings)
    header = grid.rows[top]
    positions = name_columns(header, Location(grid.file, grid.lines[top]))
    kept = [index for index in range(top + 1, len(grid.rows)) if not is_filler(grid.rows[index], header)]
    count = width(header)
    for index in kept:
        if len(grid.rows[index]) > count and width(grid.rows[index]) > count:
            raise too_wide(grid, index, count)
    columns = list(zip_longest(header, *(grid.rows[index] for index in kept)))
    return Sheet(
        grid.file,
        {name: Distinct.of(columns[position][1:]) for name, position in positions.items()},
        np.array([grid.lines[index] for index in kept], np.int32),
        settings,
        favours_point=grid.delimiter == ",",
    )
