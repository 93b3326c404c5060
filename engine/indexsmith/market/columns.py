"""Columns that must be complete and in range, and rows found by key and date."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from indexsmith.days import NO_DAY, Day
from indexsmith.errors import DataError
from indexsmith.exact import Flags, Floats, Ints, Labels
from indexsmith.readers.table import Table

LARGEST = 1e30
"""No figure of a market is larger, and products of a few such numbers still fit in a float."""


def refuse(
    table: Table, bad: Flags, cause: Callable[[int], str], remedy: str, rows: Ints | None = None
) -> None:
    """Fail at the first row that is `bad`. `rows` gives the table's row for each element, if they differ."""
    if bad.any():
        first, more = int(bad.argmax()), int(bad.sum()) - 1
        others = f" {more:,} more like it." if more else ""
        place = table.locate(first if rows is None else int(rows[first]))
        raise DataError(f"{cause(first)}.{others}", remedy, place)


def full_dates(table: Table, column: str) -> Ints:
    days = table.dates(column)
    if days.min(initial=0) == NO_DAY:
        refuse(table, days == NO_DAY, lambda row: f"`{column}` is empty", "Fill it in, or remove the row.")
    return days


def full_labels(table: Table, column: str) -> Labels:
    labels = Labels(*table.texts(column))
    if labels.codes.min(initial=0) < 0:
        refuse(table, labels.codes < 0, lambda row: f"`{column}` is empty", "Fill it in, or remove the row.")
    return labels


def numbers_or_none(table: Table, column: str) -> Floats:
    return table.numbers(column) if table.has(column) else np.full(len(table), np.nan)


def dates_or_none(table: Table, column: str) -> Ints:
    return table.dates(column) if table.has(column) else np.full(len(table), NO_DAY, np.int32)


def labels_or_none(table: Table, column: str) -> Labels:
    return (
        Labels(*table.texts(column)) if table.has(column) else Labels(np.full(len(table), -1, np.int32), [])
    )


def stamp(keys: Ints | int, days: Ints | Day) -> Ints:
    """One number for a key and a day, which sorts by key and then by day."""
    return (np.asarray(keys, np.int64) << 32) + (np.asarray(days, np.int64) - NO_DAY)


class Dated:
    """Values that each hold for one key from their day until that key's next value."""

    def __init__(
        self,
        table: Table,
        keys: Ints,
        days: Ints,
        values: NDArray[Any],
        wanted: Flags,
        subject: Callable[[int], str],
    ) -> None:
        rows = np.flatnonzero(wanted)
        stamps = stamp(keys[rows], days[rows])
        order = np.argsort(stamps, kind="stable")
        rows, stamps = rows[order], stamps[order]
        clash = (stamps[1:] == stamps[:-1]) & (values[rows[1:]] != values[rows[:-1]])
        refuse(
            table,
            clash,
            lambda n: f"{subject(rows[n])} differs from that at {table.locate(rows[n])}",
            "Keep the right one.",
            rows[1:],
        )
        self._stamps = np.concatenate([[-1], stamps])
        self.days = np.concatenate([[NO_DAY], days[rows]])
        self.rows = np.concatenate([[-1], rows])
        """The table's row at each position. Position 0 stands for none."""

    def find(self, keys: Ints, days: Ints | Day) -> Ints:
        """The position of each key's last value on or before each day."""
        wanted = stamp(np.maximum(keys, 0), days)
        found = self._stamps.searchsorted(wanted, "right") - 1
        return np.where((self._stamps[found] >> 32 == keys) & (keys >= 0), found, 0)
