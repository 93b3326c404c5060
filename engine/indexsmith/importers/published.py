"""A published history of levels, read from any layout that `import` reads. Nothing is written."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from indexsmith.days import NO_DAY, iso
from indexsmith.errors import DataError, Fault, Location
from indexsmith.exact import Floats, Ints
from indexsmith.importers.layouts import read_download
from indexsmith.importers.options import Options, Report
from indexsmith.readers.frames import Frame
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
    whole = LevelHistory(history.id, history.days, history.values, history.lines, tuple(report.warnings))
    return _one_level_a_day(whole, str(path))


def frame_levels(frame: Frame, column: str | None = None) -> LevelHistory:
    """The only column of a frame beside its dates, or the one that `column` names."""
    positions = {" ".join(header): position for header, position in frame.other_columns()}
    name = next(iter(positions)) if column is None and len(positions) == 1 else column
    if name is None or name not in positions:
        remedy = f"Give one of them as `column`: {', '.join(list(positions)[:40])}."
        raise DataError("it is not clear which column has the levels", remedy, frame.place)
    days, values = frame.days(), frame.numbers(positions[name])
    if (undated := np.flatnonzero((days == NO_DAY) & ~np.isnan(values))).size:
        place = Location(frame.place.file, int(undated[0]) + 1)
        raise DataError("the row has a level but no date", "Fill the cell, or remove the row.", place)
    rows = np.argsort(days, kind="stable")
    return _one_level_a_day(LevelHistory(name, days[rows], values[rows], rows + 1, ()), frame.place.file)


def _one_level_a_day(history: LevelHistory, file: str) -> LevelHistory:
    filled = ~np.isnan(history.values)
    days, values, lines = history.days[filled], history.values[filled], history.lines[filled]
    if not len(days):
        raise DataError("the file has no levels", "Check that the download is complete.", Location(file))
    repeated = np.diff(days, prepend=days[:1] - 1) == 0
    for row in np.flatnonzero(repeated).tolist():
        if values[row] != values[row - 1]:
            raise DataError(
                f"the level of {iso(days[row])} differs from that on line {lines[row - 1]}",
                "Remove one of the two rows.",
                Location(file, int(lines[row])),
            )
    return replace(history, days=days[~repeated], values=values[~repeated], lines=lines[~repeated])
