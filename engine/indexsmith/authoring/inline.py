"""The small market that a test case holds as text."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import product

import numpy as np

from indexsmith.authoring.cases import ids_in
from indexsmith.calendar import Calendar
from indexsmith.days import iso, to_day
from indexsmith.documents import Text
from indexsmith.errors import Location, RuleError
from indexsmith.readers.cells import Distinct
from indexsmith.readers.grid import name_columns
from indexsmith.readers.settings import Settings
from indexsmith.readers.sheet import Sheet
from indexsmith.readers.table import Table, Tables

MOST_ROWS = 200_000
"""In one table, with its ranges written out."""

_WIDE = {"prices": ("id", "close"), "series": ("id", "value"), "fx": ("currency", "rate")}
_SETTINGS = Settings(decimal="point", date_order="ymd")

_Row = tuple[Location, list[str]]


def inline_tables(market: Mapping[str, Text], calendar: Calendar, file: str) -> Tables:
    return Tables({name: _table(name, text, calendar) for name, text in market.items()}, file)


def _table(name: str, text: Text, calendar: Calendar) -> Table:
    (top, header), *rows = _rows(text)
    columns = name_columns(header, top)
    if name in _WIDE and _WIDE[name][0] not in columns:
        if columns.get("date") != 0:
            raise RuleError("a table with a column for each id begins with `date`.", "Put it first.", top)
        rows = [
            (place, [row[0], *pair])
            for place, row in rows
            for pair in zip(header[1:], row[1:], strict=True)
            if pair[1]
        ]
        columns = name_columns(["date", *_WIDE[name]], top)
    lines: list[int] = []
    records: list[tuple[str, ...]] = []
    for place, row in rows:
        for record in product(*(_values(column, row[n], calendar, place) for column, n in columns.items())):
            records.append(record)
            lines.append(place.line)
            if len(records) > MOST_ROWS:
                raise RuleError(f"the table has more than {MOST_ROWS:,} rows.", "Shorten its ranges.", place)
    cells = {column: Distinct.of(record[n] for record in records) for n, column in enumerate(columns)}
    return Table(name, [Sheet(top.file, cells, np.array(lines, np.int32), _SETTINGS)], top.file)


def _rows(text: Text) -> Iterator[_Row]:
    """The header and the rows, all of one length. `#` begins a comment."""
    start, width = text.location, 0
    if not re.match(r"(&\S+ +)?\|", text.lines[0][start.column - 1 :]):
        raise RuleError(
            "a table is a block of lines.", "Write `|` after the colon, then a line a row.", start
        )
    for number, line in enumerate(text.split("\n"), start.line + 1):
        if not (content := f" {line}".split(" #")[0].strip()):
            continue
        place = replace(start, line=number, column=0, text=line[:200])
        try:
            row = [cell.strip() for cell in next(csv.reader([content], skipinitialspace=True))]
        except csv.Error as error:
            raise RuleError(f"the row cannot be read: {error}.", "Shorten it.", place) from None
        if len(row) > (width := width or len(row)):
            cause = f"the row has {len(row)} cells, but the header has {width}."
            raise RuleError(cause, "Write decimals with a point, and quote a text that has a comma.", place)
        yield place, row + [""] * (width - len(row))
    if not width:
        raise RuleError("the table is empty.", "Begin it with the names of its columns.", start)


def _values(column: str, cell: str, calendar: Calendar, place: Location) -> list[str]:
    """What a cell stands for: itself, a range of ids, or the trading days of a range of dates."""
    if column == "id":
        return ids_in(cell, place)
    if column != "date" or ".." not in cell:
        return [cell]
    try:
        first, last = (to_day(end.strip()) for end in cell.split(".."))
    except ValueError:
        first, last = 1, 0
    if not len(days := calendar.between(first, last)):
        raise RuleError(
            f"`{cell}` is no range of trading days.", "Write `FIRST..LAST`, both as YYYY-MM-DD.", place
        )
    return [iso(day) for day in days.tolist()]
