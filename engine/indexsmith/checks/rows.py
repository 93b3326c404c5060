"""Findings about single rows of a standard table."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from indexsmith.checks.findings import summarise
from indexsmith.days import NO_DAY, iso
from indexsmith.errors import Fault
from indexsmith.readers.cells import Floats, Texts
from indexsmith.readers.table import Table
from indexsmith.readers.texts import normal_name

DATE_COLUMNS = {
    "prices": "date",
    "reference": "date",
    "actions": "ex_date",
    "series": "date",
    "fx": "date",
}


def subjects(table: Table) -> Texts:
    """What each row is about: an instrument, a series or a currency."""
    return table.texts("currency" if table.name == "fx" else "id")


def optional_numbers(table: Table, column: str) -> Floats:
    return table.numbers(column) if table.has(column) else np.full(len(table), np.nan)


def rows_with(table: Table, column: str, *texts: str) -> NDArray[np.bool_]:
    """Whether each row has one of these lower-case words in a column."""
    codes, labels = table.texts(column)
    return np.array([*(normal_name(label) in texts for label in labels), False])[codes]


def report_rows(
    table: Table, what: str, rows: NDArray[Any], explain: Callable[[int], tuple[str, str]]
) -> list[Fault]:
    """A fault for each of these rows, with its id, date and line. `explain` gives the cause and remedy."""
    codes, labels = subjects(table)

    def describe(row: int) -> Fault:
        subject = [labels[codes[row]]] if codes[row] >= 0 else []
        if table.name in DATE_COLUMNS and (day := table.dates(DATE_COLUMNS[table.name])[row]) != NO_DAY:
            subject.append(iso(day))
        fault = Fault(*explain(row), table.locate(row))
        return fault.about(" on ".join(subject)) if subject else fault

    return summarise(f"{what} in `{table.name}`", rows, describe, codes[rows], labels)
