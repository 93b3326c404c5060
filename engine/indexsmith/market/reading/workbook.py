"""Excel workbooks."""

from __future__ import annotations

import io
from pathlib import Path

from python_calamine import CalamineWorkbook

from indexsmith.errors import DataError, Location, suggest
from indexsmith.market.reading.grid import Grid, Row, width
from indexsmith.market.reading.settings import Settings
from indexsmith.market.reading.words import normal_name


def read_workbook(path: Path, table: str, settings: Settings) -> Grid:
    """The sheet that the settings name, or the only one that is filled, or the one named as the table."""
    sheets = _sheets(path)
    place = Location(str(path))
    if settings.sheet:
        if settings.sheet not in sheets:
            raise DataError(f"there is no sheet `{settings.sheet}`", suggest(settings.sheet, sheets), place)
        names = [settings.sheet]
    else:
        names = [name for name, rows in sheets.items() if any(map(width, rows))]
        names = [name for name in names if normal_name(name) == table] or names
    if len(names) > 1:
        raise DataError("the workbook has several sheets", f"{settings.advice('sheet', *names)}.", place)
    rows = sheets[names[0]] if names else []
    return Grid(str(path), rows, range(1, len(rows) + 1))


def _sheets(path: Path) -> dict[str, list[Row]]:
    data = path.read_bytes()
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        return {
            name: list(book.get_sheet_by_name(name).to_python(skip_empty_area=False))
            for name in book.sheet_names
        }
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the Rust library is no Exception
        raise DataError(
            f"the file cannot be read as a workbook ({error})",
            "Save it again as xlsx, with no password. If it is text, end its name in .csv.",
            Location(str(path)),
        ) from None
