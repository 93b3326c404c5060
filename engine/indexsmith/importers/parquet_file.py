"""Edits to a Parquet file."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from datetime import date
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from indexsmith.days import NO_DAY, to_day
from indexsmith.errors import DataError, Location
from indexsmith.readers.arrow import Arrow, from_numpy, from_texts
from indexsmith.readers.cells import Cell
from indexsmith.readers.files import read_sheets
from indexsmith.readers.settings import Settings
from indexsmith.readers.sheet import Sheet
from indexsmith.readers.texts import normal_name

_DATES = ("date", "ex_date", "announced", "from", "to")
_TEXTS = ("id", "name", "currency", "type", "new_id")


def edit_parquet(
    path: Path,
    table: str,
    settings: Settings,
    columns: Sequence[str],
    added: Sequence[Mapping[str, Cell]],
    changed: Mapping[int, Mapping[str, Cell]],
    removed: Collection[int],
) -> bytes:
    """The file with rows added at its end and others changed in `columns` or removed, by row from 1.

    Those columns are written as dates, text and 64-bit floats. All others stay as they are.
    """
    sheet, old = Sheet(str(path), {}, range(0)), {}
    if path.exists():
        [sheet] = read_sheets([path], table, settings)
        with pq.ParquetFile(path) as reader:
            stored = reader.read()
        old = dict(zip(stored.column_names, stored.columns, strict=True))
    names = {normal_name(name): name for name in old}
    arrays = {
        name: pa.chunked_array([*array.chunks, pa.nulls(len(added), array.type)])
        for name, array in old.items()
    }
    for column in columns:
        cells = {line - 1: row[column] for line, row in changed.items() if column in row}
        cells |= {len(sheet) + index: row[column] for index, row in enumerate(added) if column in row}
        arrays[names.get(column, column)] = _column(sheet, column, len(added), cells)
    out = pa.BufferOutputStream()
    try:
        whole = pa.Table.from_arrays(list(arrays.values()), list(arrays))
        if removed:
            whole = whole.take(from_numpy(np.delete(np.arange(len(whole)), [line - 1 for line in removed])))
        pq.write_table(whole, out)
    except pa.ArrowException as error:
        remedy = f"Move it into a folder `{table}`, where new rows get a file of their own."
        raise DataError(f"the file cannot be written again ({error})", remedy, Location(str(path))) from None
    return bytes(out.getvalue())


def _column(sheet: Sheet, column: str, more: int, cells: Mapping[int, Cell]) -> Arrow:
    is_stored, rows = column in sheet.columns, list(cells)
    if column in _TEXTS or (column not in _DATES and any(isinstance(cell, str) for cell in cells.values())):
        codes, labels = sheet.texts(column) if is_stored else (np.full(len(sheet), -1, np.int32), [])
        index = {label: code for code, label in enumerate(labels)}
        codes = np.pad(codes, (0, more), constant_values=-1)
        codes[rows] = [index.setdefault(str(cell), len(index)) for cell in cells.values()]
        return from_texts(codes, list(index)).cast(pa.string())
    if column in _DATES:
        days = sheet.dates(column) if is_stored else np.full(len(sheet), NO_DAY, np.int32)
        days = np.pad(days, (0, more), constant_values=NO_DAY)
        days[rows] = [to_day(cell) if isinstance(cell, date) else NO_DAY for cell in cells.values()]
        return from_numpy(days, pa.date32(), days == NO_DAY)
    numbers = (
        sheet.numbers(column, in_percent=column == "value") if is_stored else np.full(len(sheet), np.nan)
    )
    numbers = np.pad(numbers, (0, more), constant_values=np.nan)
    numbers[rows] = np.array(list(cells.values()), np.float64)
    return from_numpy(numbers, empty=np.isnan(numbers))
