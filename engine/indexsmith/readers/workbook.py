"""Excel workbooks."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree
from zipfile import ZipFile

from python_calamine import CalamineWorkbook

from indexsmith.errors import DataError, Location, suggest
from indexsmith.readers.cells import Cell
from indexsmith.readers.grid import HEAD_ROWS, KEY_COLUMNS, Grid, width
from indexsmith.readers.settings import Settings
from indexsmith.readers.texts import normal_name

_Rows = list[list[Cell]]

_ERROR_MARK = re.compile(rb"""\st=["']e["']""")
_ADDRESS = re.compile(r"([A-Z]{1,3})([0-9]{1,7})")


def read_workbook(path: Path, table: str, settings: Settings) -> Grid:
    """The sheet that the settings name, or else the only one that can be the table."""
    sheets = _sheets(path)
    place = Location(str(path))
    if settings.sheet and settings.sheet not in sheets:
        raise DataError(f"there is no sheet `{settings.sheet}`", suggest(settings.sheet, sheets), place)
    merits = {name: _merit(name, rows, table) for name, rows in sheets.items()}
    names = [settings.sheet] if settings.sheet else [n for n in merits if merits[n] == max(merits.values())]
    if len(names) > 1 and any(merits[names[0]]):
        raise DataError("the workbook has several sheets", f"{settings.advice('sheet', *names)}.", place)
    rows = sheets[names[0]] if names else []
    return Grid(str(path), rows, range(1, len(rows) + 1))


def _merit(name: str, rows: _Rows, table: str) -> tuple[bool, ...]:
    """Whether a sheet has the table's name, has its header, is more than lines of notes, and is filled."""
    keys = set(KEY_COLUMNS.get(table, ()))
    is_filled = any(map(width, rows))
    return (
        is_filled and normal_name(name) == table,
        bool(keys) and any(keys <= set(map(normal_name, row)) for row in rows[:HEAD_ROWS]),
        any(width(row) > 1 for row in rows),
        is_filled,
    )


def _sheets(path: Path) -> dict[str, _Rows]:
    data = path.read_bytes()
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets: dict[str, _Rows] = {
            name: [list(row) for row in book.get_sheet_by_name(name).to_python(skip_empty_area=False)]
            for name in book.sheet_names
        }
        for name, row, column, text in _failed_formulas(data):
            sheets[name][row][column] = text
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the Rust library is no Exception
        raise DataError(
            f"the file cannot be read as a workbook ({error})",
            "Save it again as xlsx, with no password. If it is text, end its name in .csv.",
            Location(str(path)),
        ) from None
    return sheets


def _failed_formulas(data: bytes) -> Iterator[tuple[str, int, int, str]]:
    """The sheet, row, column and text of each cell such as `#REF!`, which calamine gives as empty."""
    with ZipFile(io.BytesIO(data)) as archive:
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        parts = {link.get("Id"): link.get("Target", "") for link in links}
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
            part = next((parts[link] for key, link in sheet.items() if key.endswith("}id")), "")
            content = archive.read(part[1:] if part.startswith("/") else f"xl/{part}")
            if not _ERROR_MARK.search(content):
                continue
            for cell in ElementTree.fromstring(content).iterfind(".//{*}c[@t='e']"):
                if (address := _ADDRESS.fullmatch(cell.get("r", ""))) and (text := cell.findtext("{*}v")):
                    column = sum((ord(c) - 64) * 26**power for power, c in enumerate(reversed(address[1])))
                    yield sheet.attrib["name"], int(address[2]) - 1, column - 1, text
