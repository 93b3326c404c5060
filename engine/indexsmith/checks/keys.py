"""What a row is about: keys that are empty, repeated or unknown."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from indexsmith.checks.findings import figure
from indexsmith.checks.history import positions, sort_rows
from indexsmith.checks.rows import DATE_COLUMNS, report_rows, subjects
from indexsmith.days import NO_DAY
from indexsmith.errors import DataError, Fault, suggest
from indexsmith.readers.cells import Floats, Ints
from indexsmith.readers.table import Table

_KEYS = {
    "instruments": ("id",),
    "prices": ("date", "id"),
    "reference": ("date", "id"),
    "actions": ("ex_date", "id", "type"),
    "members": ("universe", "id"),
    "series": ("date", "id"),
    "fx": ("date", "currency"),
}


def empty_keys(table: Table) -> list[Fault]:
    return [fault for column in _KEYS[table.name] for fault in _empty(table, column)]


def _empty(table: Table, column: str) -> list[Fault]:
    is_date = column == DATE_COLUMNS.get(table.name)
    rows = np.flatnonzero(table.dates(column) == NO_DAY if is_date else table.texts(column)[0] < 0)
    message = f"the row has no `{column}`", "Fill the cell, or remove the row."
    return report_rows(table, f"rows with no `{column}`", rows, lambda _: message)


def conflicting_duplicates(table: Table) -> list[Fault]:
    """Rows with the same key that give different values. An empty cell contradicts nothing."""
    rows, groups = _duplicates(table)
    conflicts: dict[int, tuple[int, str]] = {}
    for column in table.columns if len(rows) else ():
        if column not in _KEYS[table.name]:
            values = _comparable(table, column)[rows]
            given = np.flatnonzero(~np.isnan(values))
            earlier, later = given[:-1], given[1:]
            differ = (groups[earlier] == groups[later]) & (values[earlier] != values[later])
            for row, other in zip(rows[later[differ]].tolist(), rows[earlier[differ]].tolist(), strict=True):
                conflicts.setdefault(row, (other, column))

    def explain(row: int) -> tuple[str, str]:
        other, column = conflicts[row]
        return (
            f"conflicting duplicates: `{column}` is {_shown(table, column, row)} here, "
            f"but {_shown(table, column, other)} at {table.locate(other)}",
            "Likely two downloads overlap, or a correction was added beside the old row. Keep one.",
        )

    return report_rows(table, "conflicting duplicates", np.array(sorted(conflicts), np.int64), explain)


def _duplicates(table: Table) -> tuple[Ints, NDArray[np.int64]]:
    """The rows that share their key with another, those of one key together, and a number for each key."""
    codes = subjects(table)[0]
    keyed = codes >= 0
    days = np.zeros(len(table), np.int32)
    if table.name in DATE_COLUMNS:
        days = table.dates(DATE_COLUMNS[table.name])
        keyed &= days != NO_DAY
    if table.name == "actions":  # a company can spin off two others on one day
        parts = [table.texts(column)[0] for column in ("id", "type", "new_id") if table.has(column)]
        codes = np.unique(np.stack(parts, axis=1), axis=0, return_inverse=True)[1].astype(np.int32).ravel()
    rows = sort_rows(codes, days)
    rows = rows[keyed[rows]]
    codes, days = codes[rows], days[rows]
    repeats = np.zeros(len(rows) + 1, np.bool_)
    repeats[1:-1] = (codes[1:] == codes[:-1]) & (days[1:] == days[:-1])
    shared = repeats[:-1] | repeats[1:]
    return rows[shared], np.cumsum(~repeats[:-1][shared])


def _comparable(table: Table, column: str) -> Floats:
    """A column as numbers that are equal where its cells mean the same, so that `1` equals `1.0`."""
    try:
        return table.numbers(column)
    except DataError:
        codes = table.texts(column)[0]
        return np.where(codes < 0, np.nan, codes)


def _shown(table: Table, column: str, row: int) -> str:
    try:
        return figure(table.numbers(column)[row])
    except DataError:
        codes, labels = table.texts(column)
        return f"`{labels[codes[row]]}`"


def first_rows(codes: Ints, wanted: NDArray[Any]) -> NDArray[np.int64]:
    """The first row of each code for which `wanted` is true. Its last entry is for empty cells."""
    rows = np.flatnonzero(wanted[codes]) if wanted.any() else np.empty(0, np.int64)
    return np.sort(rows[np.unique(codes[rows], return_index=True)[1]])


def unknown_ids(table: Table, column: str, instruments: Table) -> list[Fault]:
    """Ids that `instruments` does not list, each at its first row."""
    if not table.has(column):
        return []
    codes, labels = table.texts(column)
    known = instruments.texts("id")[1]
    unknown = positions(labels, known) < 0
    unknown[-1] = False

    def explain(row: int) -> tuple[str, str]:
        label = labels[codes[row]]
        padded = [other for other in known if other.lstrip("0") == label.lstrip("0")]
        near = f"Likely `{padded[0]}`: spreadsheets drop leading zeros." if padded else suggest(label, known)
        hint = f" {near}" if near.startswith(("Did", "Likely")) else ""
        return f"unknown id `{label}`", f"Add it to {instruments.file}, or correct it.{hint}"

    return report_rows(table, "unknown ids", first_rows(codes, unknown), explain)
