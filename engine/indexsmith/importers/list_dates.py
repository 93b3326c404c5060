"""The dates of the complete lists of members that a folder has had.

`members` shows only the days on which something changed. An older list that is imported later must stop
counting at the next list, even if that one changed nothing, so the dates are kept in a file of their own.
"""

from __future__ import annotations

import csv
import io
from collections.abc import Mapping
from pathlib import Path

from indexsmith.days import NO_DAY, Day, iso
from indexsmith.plain_text import for_spreadsheet
from indexsmith.readers.files import read_sheets
from indexsmith.readers.settings import Settings
from indexsmith.readers.table import Table

_FILE = "_member_lists.csv"
"""A name that begins with `_` is not a table's."""


def read_list_dates(folder: Path) -> dict[str, set[Day]]:
    days: dict[str, set[Day]] = {}
    if (path := folder / _FILE).exists():
        table = Table("", read_sheets([path], "", Settings()), str(path))
        codes, names = table.texts("universe")
        for code, day in zip(codes.tolist(), table.dates("date").tolist(), strict=True):
            if code >= 0 and day != NO_DAY:
                days.setdefault(names[code], set()).add(day)
    return days


def list_dates_file(folder: Path, days: Mapping[str, set[Day]]) -> dict[Path, bytes]:
    """The file and its bytes, or nothing if there are no dates."""
    rows = [(for_spreadsheet(name), iso(day)) for name in sorted(days) for day in sorted(days[name])]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([("universe", "date"), *rows])
    return {folder / _FILE: text.getvalue().encode()} if rows else {}
