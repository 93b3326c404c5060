"""The layouts of downloads, one to a module. To add one, write its `read` and list it below.

`read` gives the contents of a file, or None if the file does not have its layout.
"""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from indexsmith.errors import DataError, Location
from indexsmith.importers.contents import Contents
from indexsmith.importers.layouts import (
    action_list,
    constituents,
    dates_across,
    history,
    membership_changes,
    membership_periods,
)
from indexsmith.importers.options import Options, Report
from indexsmith.readers.files import read_grid
from indexsmith.readers.grid import Grid


class Layout(NamedTuple):
    read: Callable[[Grid, Options, Report], Contents | None]
    tables: tuple[str | None, ...]
    """The values of `--as` for which it is tried. None is the lack of that option."""


_OF_HISTORIES = (None, "prices", "series", "fx", "actions")

LAYOUTS = (
    Layout(membership_periods.read, ("members",)),
    Layout(membership_changes.read, ("members",)),
    Layout(constituents.read, ("members",)),
    Layout(action_list.read, (None, "prices", "actions")),
    Layout(dates_across.read, _OF_HISTORIES),
    Layout(history.read, _OF_HISTORIES),
)
"""In the order in which they are tried."""


def read_download(path: Path, options: Options, report: Report) -> Contents:
    grid = read_grid(path, "", options.settings)
    for layout in LAYOUTS:
        if options.table in layout.tables and (contents := layout.read(grid, options, report)) is not None:
            return contents
    raise DataError(
        "the file has no column that names the members",
        "Its header needs `Ticker`, `Symbol` or `ISIN`, or `Added` and `Removed` beside a date.",
        Location(grid.file),
    )
