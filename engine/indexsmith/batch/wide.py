"""Results for a notebook: tables with a column for each series or member, a summary and a plot.

pandas, polars and matplotlib are optional, and each is imported only when it is asked for.
"""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from importlib import import_module
from types import ModuleType
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from indexsmith.days import iso
from indexsmith.errors import Fault, UsageError, suggest
from indexsmith.exact import Floats, Ints
from indexsmith.readers.arrow import from_numpy, from_texts, to_numpy

Library: TypeAlias = Literal["pandas", "polars", "pyarrow"]

_MOST_SERIES, _MOST_WARNINGS = 40, 5  # in a summary


class Wide:
    """Days by names, with NaN where a name has no value."""

    def __init__(self, days: Ints, names: pa.ChunkedArray, values: Floats) -> None:
        coded = names.combine_chunks().dictionary_encode()
        labels = coded.dictionary.to_pylist()
        self.names: list[str] = sorted(labels)
        self.days, rows = np.unique(days, return_inverse=True)
        columns = np.argsort(sorted(range(len(labels)), key=labels.__getitem__))
        self.values = np.full((len(self.days), len(labels)), np.nan)
        self.values[rows, columns[to_numpy(coded.indices, np.int32, 0)]] = values

    def frame(self, library: Library) -> Any:
        if library not in get_args(Library):
            raise UsageError(f"a table cannot be made for `{library}`.", suggest(library, get_args(Library)))
        if library == "pandas":
            pandas = _optional("pandas")
            dates = pandas.DatetimeIndex(self.days.astype("datetime64[D]"), name="date")
            return pandas.DataFrame(self.values, dates, self.names)
        columns = [from_numpy(each, empty=np.isnan(each)) for each in self.values.T]
        table = pa.Table.from_arrays([from_numpy(self.days, pa.date32()), *columns], ["date", *self.names])
        return table if library == "pyarrow" else _optional("polars").from_arrow(table)


def _optional(name: str) -> ModuleType:
    try:
        return import_module(name)
    except ImportError:
        package = name.partition(".")[0]
        raise UsageError(f"this needs {package}.", f"Install it with `pip install {package}`.") from None


def _column(table: pa.Table, name: str, dtype: type) -> Any:
    return to_numpy(table[name].combine_chunks(), dtype, 0)


def _series_names(table: pa.Table) -> pa.ChunkedArray:
    space = from_texts(np.zeros(1, np.int32), [" "]).dictionary[0]  # a Python text would import pandas
    return pc.binary_join_element_wise(table["index"], table["variant"], space)


def wide_levels(levels: pa.Table) -> Wide:
    return Wide(
        _column(levels, "date", np.int32), _series_names(levels), _column(levels, "level", np.float64)
    )


def wide_weights(constituents: pa.Table) -> Wide:
    """Of one series. A day may have several portfolios, each in order of id, and the last one holds."""
    days, ids = _column(constituents, "date", np.int32), np.array(constituents["id"].to_pylist())
    portfolios = np.cumsum(np.append(True, (days[1:] != days[:-1]) | (ids[1:] <= ids[:-1])))
    holds = portfolios == portfolios[days.searchsorted(days, "right") - 1]
    weights = _column(constituents, "weight", np.float64)[holds]
    wide = Wide(days[holds], constituents["id"].take(from_numpy(np.flatnonzero(holds))), weights)
    wide.values = np.nan_to_num(wide.values)
    return wide


def plot(levels: Wide, axes: Any, *, rebase: bool) -> Any:
    if axes is None:
        _, axes = _optional("matplotlib.pyplot").subplots(figsize=(9, 4.5))
    for name, values in zip(levels.names, levels.values.T, strict=True):
        days, known = levels.days[~np.isnan(values)], values[~np.isnan(values)]
        scale = 100 / known[0] if rebase and known[0] else 1
        axes.plot(days.astype("datetime64[D]"), known * scale, label=name, linewidth=1.2)
    axes.set_ylabel("Level, from 100" if rebase else "Level")
    axes.grid(alpha=0.3)
    axes.legend(frameon=False)
    return axes


def summary(levels: Wide, warnings: Sequence[Fault]) -> str:
    """HTML with a row for each series, and the first warnings."""
    rows = [["Series", "From", "To", "Days", "Last level", "Return"]]
    for name, values in zip(levels.names[:_MOST_SERIES], levels.values.T, strict=False):
        days, known = levels.days[~np.isnan(values)], values[~np.isnan(values)]
        growth = f"{known[-1] / known[0] - 1:.2%}" if known[0] else ""
        rows.append([name, iso(days[0]), iso(days[-1]), f"{len(days):,}", f"{known[-1]:,}", growth])
    lines = (
        "".join(f"<{cell}>{escape(text)}</{cell}>" for text in row)
        for cell, row in zip(["th", *["td"] * len(rows)], rows, strict=False)
    )
    notes = [f"warning: {fault}" for fault in warnings[:_MOST_WARNINGS]]
    if len(warnings) > _MOST_WARNINGS:
        notes.append(f"{len(warnings) - _MOST_WARNINGS:,} more warnings are in `.warnings`.")
    if len(levels.names) > _MOST_SERIES:
        notes.insert(0, f"{len(levels.names) - _MOST_SERIES:,} more series are not shown.")
    table = f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>"
    return table + "".join(f"<pre>{escape(note)}</pre>" for note in notes)
