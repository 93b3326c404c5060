"""Text with commas, semicolons, tabs or pipes between its cells."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from itertools import islice

from indexsmith.errors import DataError, Location
from indexsmith.market.definitions import KEY_COLUMNS
from indexsmith.readers.grid import HEAD_ROWS, Grid
from indexsmith.readers.settings import DELIMITERS, Settings
from indexsmith.readers.texts import normal_name

HEAD_SIZE = 1 << 16
"""How much of a file is looked at to learn how it is written."""

_ANNOUNCED = re.compile(r'"?sep=([,;\t|])"?[,;\t|]*\r?\n')  # a first line that Excel obeys


def split_rows(text: str, file: str, table: str, settings: Settings) -> Grid:
    """The rows of a text."""
    text = text.removeprefix("\ufeff").removesuffix("\x1a")
    delimiter = DELIMITERS.get(settings.delimiter) or _find_delimiter(text[:HEAD_SIZE], table)
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    rows: list[list[str]] = []
    lines = [1]
    try:
        for row in reader:
            rows.append(row)
            lines.append(reader.line_num + 1)
    except csv.Error:
        raise DataError(
            "a cell that opens with a double quote does not end with one, or is far too long",
            'Close the quote. Inside quotes, write "" for a double quote.',
            Location(file, lines[-1]),
        ) from None
    if _ANNOUNCED.match(text):
        rows[0] = []
    return Grid(file, rows, lines[:-1], delimiter)


def _find_delimiter(head: str, table: str) -> str:
    if announced := _ANNOUNCED.match(head):
        return announced[1]
    keys = set(KEY_COLUMNS.get(table, ()))

    def merit(delimiter: str) -> tuple[bool, int, bool]:
        """Whether it reveals the header, how many rows it cuts alike, and that it is no decimal mark."""
        reader = csv.reader(io.StringIO(head, newline=""), delimiter=delimiter, skipinitialspace=True)
        rows = [row for row in islice(reader, HEAD_ROWS) if len(row) > 1]
        named = bool(keys) and any(keys <= set(map(normal_name, row)) for row in rows[:40])
        alike = max(Counter(map(len, rows)).values(), default=0)
        return named, alike, bool(alike) != (delimiter == ",")

    return max(DELIMITERS.values(), key=merit)
