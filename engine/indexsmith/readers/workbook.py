"""Excel workbooks."""

from __future__ import annotations

import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from zipfile import ZipFile

from python_calamine import CalamineWorkbook

from indexsmith.errors import DataError, Location, suggest
from indexsmith.market.definitions import KEY_COLUMNS
from indexsmith.readers.cells import Cell, Percentage
from indexsmith.readers.grid import HEAD_ROWS, Grid, is_too_sparse, width
from indexsmith.readers.settings import Settings
from indexsmith.readers.texts import normal_name
from indexsmith.readers.workbook_markup import SheetMarkup, WorkbookMarkup

_Rows = list[list[Cell]]

_MOST_GROWTH = 100
"""How many times its own size a workbook may be once it is unpacked. Real ones reach about 20."""
_ALWAYS_UNPACKED_BYTES = 1 << 24


def read_workbook(path: Path, table: str, settings: Settings) -> Grid:
    """The sheet that the settings name, or else the only one that can be the table."""
    data, place = path.read_bytes(), Location(str(path))
    with _workbook_errors(place), ZipFile(io.BytesIO(data)) as archive:
        _refuse_excessive_growth(archive, len(data), place)
        markup = WorkbookMarkup(archive)
        candidates = _candidates(markup, table, settings, place)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = {name: _read_rows(book, name, each, settings, place) for name, each in candidates.items()}
    keys = set(KEY_COLUMNS.get(table, ()))
    with_header = [
        name
        for name, rows in sheets.items()
        if keys and any(keys <= set(map(normal_name, row)) for row in rows[:HEAD_ROWS])
    ]
    tabular = [name for name, rows in sheets.items() if any(width(row) > 1 for row in rows)]
    names = with_header or tabular or list(sheets)
    if len(names) > 1:
        raise DataError("the workbook has several sheets", f"{settings.advice('sheet', *names)}.", place)
    rows = sheets[names[0]] if names else []
    return Grid(str(path), rows, range(1, len(rows) + 1), sheet=names[0] if names else "")


def _refuse_excessive_growth(archive: ZipFile, size: int, place: Location) -> None:
    unpacked = sum(member.file_size for member in archive.infolist())
    if unpacked > max(_ALWAYS_UNPACKED_BYTES, _MOST_GROWTH * size):
        raise DataError(
            f"the workbook unpacks to {unpacked:,} bytes, more than {_MOST_GROWTH} times its size",
            "Save the table as CSV.",
            place,
        )


def _candidates(
    book: WorkbookMarkup, table: str, settings: Settings, place: Location
) -> dict[str, SheetMarkup]:
    """The sheets that are worth reading. Lines of notes are passed over if another sheet has columns."""
    if settings.sheet:
        if settings.sheet not in book.parts:
            raise DataError(
                f"there is no sheet `{settings.sheet}`", suggest(settings.sheet, book.parts), place
            )
        return {settings.sheet: book.sheet(settings.sheet)}
    named = {name: book.sheet(name) for name in book.parts if normal_name(name) == table}
    if any(sheet.filled for sheet in named.values()):
        return {name: sheet for name, sheet in named.items() if sheet.filled}
    filled = {name: sheet for name in book.parts if (sheet := book.sheet(name)).filled}
    return {name: sheet for name, sheet in filled.items() if max(sheet.filled.values()) > 1} or filled


def _read_rows(
    book: CalamineWorkbook, name: str, markup: SheetMarkup, settings: Settings, place: Location
) -> _Rows:
    height, columns = max(markup.filled, default=-1) + 1, markup.last_column + 1
    if is_too_sparse(height * columns, markup.filled.total()):
        raise DataError(
            f"the sheet `{name}` reaches row {height:,} and column {columns:,}, "
            f"but only {markup.filled.total():,} of its cells are filled",
            "Delete the cells that lie far from the table (Ctrl+End finds the last). "
            f"If the table is on another sheet: {settings.advice('sheet', 'NAME')}.",
            place,
        )
    rows: _Rows = [list(row) for row in book.get_sheet_by_name(name).to_python(skip_empty_area=False)]
    for (row, column), code in markup.formats.items():
        if row < len(rows) and column < len(rows[row]):
            rows[row][column] = _as_shown(rows[row][column], code)
    for (row, column), failure in markup.failures.items():
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = failure
    return rows


def _as_shown(cell: Cell, code: str) -> Cell:
    """A number as its format shows it, where that has another meaning than the bare number."""
    if isinstance(cell, bool) or not isinstance(cell, int | float):
        return cell
    if code == "%":
        return Percentage(cell)
    return str(int(cell)).zfill(len(code)) if cell >= 0 and cell == int(cell) else cell


@contextmanager
def _workbook_errors(place: Location) -> Iterator[None]:
    try:
        yield
    except (DataError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in the Rust library is no Exception.
        raise DataError(
            f"the file cannot be read as a workbook ({error})",
            "Save it again as xlsx, with no password. If it is text, end its name in .csv.",
            place,
        ) from None
