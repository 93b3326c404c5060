"""Values outside the range that their column allows."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from indexsmith.checks.findings import figure
from indexsmith.checks.rows import report_rows
from indexsmith.days import NO_DAY, iso
from indexsmith.errors import Fault
from indexsmith.readers.cells import Floats, Mask
from indexsmith.readers.table import Table


@dataclass(frozen=True)
class Limit:
    """What a column's values must not be."""

    table: str
    column: str
    breached: Callable[[Floats], Mask]
    complaint: str
    remedy: str = "Correct the value."


def _negative(table: str, column: str) -> Limit:
    return Limit(table, column, lambda values: values < 0, "is negative")


def _not_positive(table: str, column: str) -> Limit:
    return Limit(table, column, lambda values: values <= 0, "is not above 0")


def _free_float(table: str) -> Limit:
    return Limit(
        table,
        "free_float",
        lambda values: (values < 0) | (values > 1),
        "is outside 0 to 1",
        "Likely it is in percent. A free float is a fraction: write 75% as 0.75.",
    )


IMPOSSIBLE = (
    *(_negative("prices", column) for column in ("close", "volume", "turnover")),
    *(_negative(table, "shares") for table in ("reference", "instruments")),
    *(_free_float(table) for table in ("reference", "instruments")),
    *(_negative("actions", column) for column in ("amount", "price")),
    *(_not_positive("actions", column) for column in ("new_shares", "old_shares")),
    _not_positive("fx", "rate"),
)

UNUSABLE = (
    Limit(
        "prices",
        "close",
        lambda values: values == 0,
        "makes the share worthless",
        "Likely the source writes 0 for no price. Leave the cell empty: a calculation refuses a close of 0.",
    ),
)
"""What a download may hold, so that importing only warns of it, but no calculation takes."""


def out_of_range(table: Table, limit: Limit) -> list[Fault]:
    if not table.has(limit.column):
        return []
    values = table.numbers(limit.column)

    def explain(row: int) -> tuple[str, str]:
        return f"`{limit.column}` of {figure(values[row])} {limit.complaint}", limit.remedy

    rows = np.flatnonzero(limit.breached(values))
    return report_rows(table, f"such values of `{limit.column}`", rows, explain)


def reversed_periods(members: Table) -> list[Fault]:
    if not members.has("from") or not members.has("to"):
        return []
    first, last = members.dates("from"), members.dates("to")

    def explain(row: int) -> tuple[str, str]:
        return (
            f"the membership ends on {iso(last[row])}, before it begins on {iso(first[row])}",
            "Likely `from` and `to` are swapped.",
        )

    return report_rows(
        members, "reversed periods", np.flatnonzero((last != NO_DAY) & (last < first)), explain
    )
