"""A file as rows of cells, and the table that lies in them below any title."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from indexsmith.errors import DataError, Location
from indexsmith.market.definitions import KEY_COLUMNS
from indexsmith.plain_text import from_spreadsheet
from indexsmith.readers.cells import Distinct, Row, is_blank, quoted
from indexsmith.readers.dates import is_date
from indexsmith.readers.extra_rows import count_footer_rows, is_units_row, refuse_scaled_units
from indexsmith.readers.numbers import is_number
from indexsmith.readers.settings import Settings
from indexsmith.readers.sheet import Sheet
from indexsmith.readers.texts import normal_name

HEAD_ROWS = 200
"""How far down a header is looked for."""

_MOST_PADDING = 20
_ALWAYS_PADDED_CELLS = 500_000


@dataclass(frozen=True)
class Grid:
    """Every row of a file, titles and empty rows too, with the line on which it begins."""

    file: str
    rows: Sequence[Row]
    lines: Sequence[int]
    delimiter: str = ""
    """Empty for a workbook."""
    sheet: str = ""
    """The name of a workbook's sheet."""
    is_parquet: bool = False

    def locate(self, index: int) -> Location:
        return Location(self.file, self.lines[index])


def is_too_sparse(area: int, filled: int) -> bool:
    """Whether a rectangle of cells would take memory out of all proportion to those that the file holds."""
    return area > max(_ALWAYS_PADDED_CELLS, _MOST_PADDING * filled)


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
        return not width(row) or (len(row) == len(header) and list(row) == list(header))
    if not isinstance(first, str):
        return False
    if first.startswith("```"):  # A table that was copied from Markdown ends so.
        return width(row) == 1
    if first.startswith("#"):
        return (width(row) == 1 and len(header) > 1) or (first.startswith("# ") and len(row) != len(header))
    return (
        first.lstrip("\ufeff") == header[0] and len(row) == len(header) and list(row[1:]) == list(header[1:])
    )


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


def _too_wide(grid: Grid, index: int, columns: int) -> DataError:
    row = grid.rows[index]
    remedy = "Name every column in the header."
    if grid.delimiter:
        remedy += f" Put a cell that holds `{grid.delimiter}` in double quotes.".replace("`\t`", "a tab")
    return DataError(
        f"the row has {width(row)} cells but the header has {columns}: {quoted(row[width(row) - 1])} is over",
        remedy,
        Location(grid.file, grid.lines[index]),
    )


def data_rows(grid: Grid, top: int, *, allow_percent: bool) -> list[int]:
    """The rows below the header that hold data. `allow_percent` is whether `%` may be among their units."""
    header = grid.rows[top]
    kept = [index for index in range(top + 1, len(grid.rows)) if not is_filler(grid.rows[index], header)]
    if kept and is_units_row(grid.rows[kept[0]], [grid.rows[index] for index in kept[1:20]]):
        refuse_scaled_units(grid.rows[kept[0]], header, grid.locate(kept[0]), allow_percent=allow_percent)
        kept = kept[1:]
    return without_footer(grid, kept)


def without_footer(grid: Grid, indices: list[int]) -> list[int]:
    """Rows of a grid, but for the totals and notes at their end."""
    follows_gap = len(indices) > 1 and not width(grid.rows[indices[-1] - 1])
    return indices[: len(indices) - count_footer_rows([grid.rows[index] for index in indices], follows_gap)]


def refuse_wide_rows(grid: Grid, indices: Sequence[int], columns: int) -> None:
    for index in indices:
        if len(grid.rows[index]) > columns and width(grid.rows[index]) > columns:
            raise _too_wide(grid, index, columns)


def sheet_of(grid: Grid, indices: Sequence[int], positions: Mapping[str, int], settings: Settings) -> Sheet:
    """Some rows of a grid, with the columns that `positions` names. A short row ends in empty cells."""
    rows = [grid.rows[index] for index in indices]
    if is_too_sparse(len(rows) * len(positions), sum(map(len, rows))):
        raise DataError(
            f"the header has {len(positions):,} columns, but nearly all rows end long before the last",
            "Remove the columns that are not used.",
            Location(grid.file),
        )
    columns = {}
    for name, position in positions.items():
        cells = Distinct.of([row[position] if position < len(row) else None for row in rows])
        if grid.delimiter:
            texts = [from_spreadsheet(cell) if isinstance(cell, str) else cell for cell in cells.values]
            cells = Distinct(cells.codes, texts)
        columns[name] = cells
    lines = np.array([grid.lines[index] for index in indices], np.int32)
    return Sheet(grid.file, columns, lines, settings, favours_point=grid.delimiter == "," or grid.is_parquet)


def to_sheet(grid: Grid, table: str, settings: Settings) -> Sheet:
    """The table in a grid."""
    top = find_header(grid, table, settings)
    positions = name_columns(grid.rows[top], grid.locate(top))
    rows = data_rows(grid, top, allow_percent=table == "series")
    refuse_wide_rows(grid, rows, width(grid.rows[top]))
    return sheet_of(grid, rows, positions, settings)
