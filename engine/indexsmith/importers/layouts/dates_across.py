"""Histories with the dates across the columns, and one instrument or field on each row."""

from __future__ import annotations

from dataclasses import replace

from indexsmith.errors import DataError
from indexsmith.importers.columns import names
from indexsmith.importers.columns.dated_table import read_dated_table
from indexsmith.importers.columns.names import field_name
from indexsmith.importers.contents import Contents
from indexsmith.importers.layouts.history import read_histories
from indexsmith.importers.options import Options, Report
from indexsmith.readers.cells import Row, is_blank
from indexsmith.readers.dates import is_date, is_serial_date
from indexsmith.readers.grid import HEAD_ROWS, Grid, data_rows, is_too_sparse, refuse_wide_rows, width
from indexsmith.readers.numbers import is_number


def read(grid: Grid, options: Options, report: Report) -> Contents | None:
    """The grid is turned on its side, so that its first columns become the header rows of a wide file."""
    if (found := _find_dates(grid)) is None:
        return None
    top, first = found
    header, count = grid.rows[top], width(grid.rows[top])
    indices = [index for index in data_rows(grid, top, allow_percent=True) if width(grid.rows[index]) > first]
    refuse_wide_rows(grid, indices, count)
    rows = [grid.rows[index] for index in indices]
    if is_too_sparse(len(rows) * count, sum(map(len, rows))):
        remedy = "Remove the dates that have no values."
        raise DataError("nearly all rows end long before the last date", remedy, grid.locate(top))
    turned = [[row[at] if at < len(row) else None for row in (header, *rows)] for at in range(count)]
    labels = turned[:first]
    # The header row that stands beside `Date` names the columns, so the row of ids takes that place.
    ids = min(labels, key=_rank_as_ids)
    is_fields = any(field_name(cell) in names.FIELDS for cell in ids[1:])
    ids[0] = ids[0] if is_fields else "Date"
    turned = [*(row for row in labels if row is not ids), ids, *turned[first:]]
    if is_fields:
        turned.insert(first, ["Date"])
    sideways = replace(grid, rows=turned, lines=[grid.lines[top]] * len(turned))
    lines = [grid.lines[index] for index in (top, *indices)]
    table = read_dated_table(sideways, options.settings, lines, header_count=first + is_fields)
    return read_histories(table, options, report)


def _rank_as_ids(labels: Row) -> tuple[int, bool]:
    name = field_name(labels[0])
    rank = names.ID.index(name) if name in names.ID else len(names.ID)
    return rank, all(map(is_number, labels[1:]))


def _find_dates(grid: Grid) -> tuple[int, int] | None:
    """The row that ends in dates, and the position of the first, if no column has dates."""
    head = grid.rows[:HEAD_ROWS]
    for top, row in enumerate(head):
        first = end = width(row)
        while first and (is_date(row[first - 1]) or is_serial_date(row[first - 1])):
            first -= 1
        labels = [field_name(cell) for cell in row[:first]]
        if not first or end - first < (1 if set(labels) & set(names.ID) else 2):
            continue
        above = (field_name(cell) for title in head[:top] if width(title) >= end for cell in title)
        below = [later for later in head[top + 1 :] if width(later) > first]
        if not below or any(map(is_date, row[:first])) or any(name in names.DATE for name in above):
            return None
        if any(_has_date(later, first) for later in head[top + 1 :]):
            return None
        if all(is_blank(cell) for later in below for cell in later[:first]):
            return None
        return top, first
    return None


def _has_date(row: Row, first: int) -> bool:
    """Whether a row shows that the dates run down the file. A number among the values does not count."""
    if any(field_name(cell) in names.DATE for cell in row[:3]) or any(map(is_date, row[:first])):
        return True
    return any(is_date(cell) and not is_number(cell) for cell in row[first : first + 3])
