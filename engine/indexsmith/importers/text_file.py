"""Edits to a delimited file, in the file's own manner. A row that does not change keeps its bytes."""

from __future__ import annotations

import csv
import io
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from datetime import date
from pathlib import Path

import numpy as np

from indexsmith.errors import DataError, Location
from indexsmith.plain_text import for_spreadsheet
from indexsmith.readers.cells import Cell
from indexsmith.readers.delimited import HEAD_SIZE, split_rows
from indexsmith.readers.encoding import decode
from indexsmith.readers.files import read_sheets
from indexsmith.readers.grid import Grid, find_header, is_filler, name_columns, width
from indexsmith.readers.numbers import DOUBTFUL, decimal_hint
from indexsmith.readers.settings import DELIMITERS, Settings
from indexsmith.readers.sheet import Sheet

Cells = Mapping[str, Cell]


def edit_text(
    path: Path,
    table: str,
    settings: Settings,
    columns: Sequence[str],
    added: Iterable[Cells],
    changed: Mapping[int, Cells],
    removed: Collection[int],
) -> bytes:
    """The file with all of `columns`, rows added at its end, and others changed or removed by line."""
    if path.exists():
        text, encoding = decode(path.read_bytes(), str(path), settings)
    else:
        header = DELIMITERS[settings.delimiter or "comma"].join(columns)
        text, encoding = "\n" * (settings.header_line - 1) + header + "\n", settings.encoding or "utf-8"
    mark, text = (
        text[:1] if text.startswith("\ufeff") else "",
        text.removeprefix("\ufeff").removesuffix("\x1a"),
    )
    decimal, footer = settings.decimal, ""
    if path.exists():
        [sheet] = read_sheets([path], table, settings)
        decimal = decimal or sheet.decimal_mark(columns)
        text, footer = _split_footer(text, sheet, table, settings)
    ending = "\r\n" if "\r\n" in text[:HEAD_SIZE] else "\n"

    grid = _head(text, path, table, settings)
    top = find_header(grid, table, settings)
    positions = name_columns(grid.rows[top], Location(grid.file, grid.lines[top]))
    new_columns = [column for column in columns if column not in positions]
    positions |= {column: width(grid.rows[top]) + offset for offset, column in enumerate(new_columns)}
    count = max(len(grid.rows[top]), max(positions.values()) + 1)
    show = _printer(decimal, grid.delimiter)

    out = io.StringIO(newline="")
    writer = csv.writer(out, delimiter=grid.delimiter, lineterminator=ending)

    def write(cells: Cells, old: Sequence[Cell] = ()) -> None:
        row = [*old, *[""] * (count - len(old))]
        for column, cell in cells.items():
            row[positions[column]] = show(cell)
        writer.writerow(row)

    if changed or removed or new_columns:
        grid = split_rows(text, str(path), table, settings)
        lines = io.StringIO(text, newline="").readlines()
        for index, (row, line) in enumerate(zip(grid.rows, grid.lines, strict=True)):
            if line in removed:
                continue
            if new_columns and index >= top and row == grid.rows[top]:
                write({column: column for column in new_columns}, row)
            elif line in changed or (new_columns and index > top and not is_filler(row, grid.rows[top])):
                write(changed.get(line, {}), row)
            else:
                stop = grid.lines[index + 1] - 1 if index + 1 < len(grid.lines) else len(lines)
                out.writelines(lines[line - 1 : stop])
        text = out.getvalue()
        out.seek(0)
        out.truncate()
    for cells in added:
        write(cells)
    text = mark + text + ("" if text.endswith(("\n", "\r")) else ending) + out.getvalue() + footer
    try:
        return text.encode(encoding)
    except UnicodeError:
        raise DataError(
            f"the file is in {encoding}, which cannot hold the new ids",
            "Save it as UTF-8.",
            Location(str(path)),
        ) from None


def _split_footer(text: str, sheet: Sheet, table: str, settings: Settings) -> tuple[str, str]:
    """The text up to its last row of data, and any totals and notes, which must stay at the end."""
    if not len(sheet) or text.rstrip().count("\n") + 1 == sheet.lines[-1]:
        return text, ""
    grid = split_rows(text, sheet.file, table, settings)
    later = [line for line in grid.lines if line > sheet.lines[-1]]
    lines = io.StringIO(text, newline="").readlines()
    end = later[0] - 1 if later else len(lines)
    return "".join(lines[:end]), "".join(lines[end:])


def _head(text: str, path: Path, table: str, settings: Settings) -> Grid:
    """The first rows, which is all that adding rows needs of a large file."""
    try:
        return split_rows(text[: text.find("\n", HEAD_SIZE) + 1 or None], str(path), table, settings)
    except DataError:  # the cut fell inside quotes
        return split_rows(text, str(path), table, settings)


def _printer(decimal: str, delimiter: str) -> Callable[[Cell], str]:
    def show(cell: Cell) -> str:
        if isinstance(cell, date):
            return cell.isoformat()
        if not isinstance(cell, float):
            return for_spreadsheet(str(cell))
        text = repr(cell).removesuffix(".0")
        if "e" in text:
            text = np.format_float_positional(cell, trim="-")
        text = text.replace(".", ",") if decimal == "comma" else text
        is_plain = delimiter == "," and decimal != "comma"
        return text if is_plain or decimal_hint(text) != DOUBTFUL else text + "0"  # 1,2340 is no thousand

    return show
