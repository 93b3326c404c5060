"""What a function takes as its data: a folder, data frames, or tables that have been loaded before."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

from indexsmith.errors import DataError, Location, UsageError
from indexsmith.market.definitions import TABLES
from indexsmith.readers.folder import read_folder
from indexsmith.readers.table import Table, Tables
from indexsmith.readers.texts import normal_name

DataSource: TypeAlias = str | PathLike[str] | Mapping[str, Any] | Tables

_ORIGIN = "data"


def open_tables(data: DataSource) -> Tables:
    """The tables of any source of data. Every command opens its data here."""
    if isinstance(data, Tables):
        return data
    if isinstance(data, Mapping):
        return _of_frames(data)
    if not isinstance(data, str | PathLike):
        remedy = 'Give a folder, or tables by their names: {"prices": prices, "instruments": instruments}.'
        raise UsageError(f"the data cannot be a `{type(data).__name__}`.", remedy)
    return read_folder(Path(data))


def _of_frames(given: Mapping[str, Any]) -> Tables:
    from indexsmith.readers.frames import read_frame, to_table

    frames = {}
    for key, frame in given.items():
        name, title = normal_name(key), f'{_ORIGIN}["{key}"]'
        if name in frames:
            raise DataError(f"the table `{name}` is there more than once", "Keep one.", Location(title))
        index_name = (
            "id" if name in ("instruments", "members") else TABLES[name].date if name in TABLES else "date"
        )
        frames[name] = read_frame(frame, title, index_name)
    tables: dict[str, Table | Callable[[], Table]] = {
        name: partial(to_table, frame, name) for name, frame in frames.items()
    }
    if (prices := frames.get("prices")) is None or {"id", "close"} <= prices.flat_names:
        return Tables(tables, _ORIGIN)
    from indexsmith.importers import frames as downloads
    from indexsmith.importers.options import Report

    report = Report()
    if downloads.is_download(prices):
        tables |= downloads.read_download(prices, Tables(tables, _ORIGIN), report)
    else:
        downloads.warn_if_cut_from_download(prices, report)
    return Tables(tables, _ORIGIN, warnings=tuple(dict.fromkeys(report.warnings)))
