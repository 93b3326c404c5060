"""A published history of levels, read from any layout that `import` reads. Nothing is written."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from indexsmith.days import iso
from indexsmith.errors import DataError, Fault, Location
from indexsmith.exact import Floats, Ints
from indexsmith.importers.layouts import read_download
from indexsmith.importers.options import Options, Report
from indexsmith.readers.settings import Settings


@dataclass(frozen=True)
class LevelHistory:
    """One value a day, in order of date, with the line of the file that gives it."""

    id: str
    days: Ints
    values: Floats
    lines: Ints
    warnings: tuple[Fault, ...]


def read_levels(path: Path, column: str | None = None, settings: Settings | None = None) -> LevelHistory:
    """The only history in a file, or the one that `column` names."""
    report = Report()
    options = Options(settings or Settings(from_options=True), "series", columns=[column] if column else [])
    found = read_download(path, options, report).histories
    if len(found) > 1:
        names = ", ".join(each.id for each in found[:40])
        remedy = f"Give one of them with `--column`: {names}."
        raise DataError("the file has several histories", remedy, Location(str(path)))
    [history] = found
    filled = ~np.isnan(history.values)
    days, values, lines = history.days[filled], history.values[filled], history.lines[filled]
    if not len(days):
        raise DataError("the file has no levels", "Check that the download is complete.", Location(str(path)))
    repeated = np.diff(days, prepend=days[:1] - 1) == 0
    for row in np.flatnonzero(repeated).tolist():
        if values[row] != values[row - 1]:
            raise DataError(
                f"the level of {iso(days[row])} differs from that on line {lines[row - 1]}",
                "Remove one of the two rows.",
                Location(str(path), int(lines[row])),
            )
    return LevelHistory(
        history.id, days[~repeated], values[~repeated], lines[~repeated], tuple(report.warnings)
    )
