"""What an import should say of the rows that it brings."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from indexsmith.checks import Finding, audit
from indexsmith.checks.findings import listing
from indexsmith.days import NO_DAY
from indexsmith.errors import Fault, Location
from indexsmith.importers.records import COLUMNS, Record, rows_of, stored_records, to_table
from indexsmith.market.definitions import TABLES
from indexsmith.readers.table import Table, Tables


def review(
    name: str, records: Sequence[Record], stored: Table | None, actions: Sequence[Record]
) -> tuple[list[Fault], list[Fault]]:
    """The errors and the warnings that the data checks find in new rows of `prices`, `series` or `fx`."""
    earlier = [] if stored is None else _last_before(stored, records)
    tables = {name: to_table(name, [*records, *earlier])}
    if name == "prices":
        tables["actions"] = to_table("actions", actions)
    found = audit(Tables(tables, name))
    errors, warnings = ([f for f in each if f.table == name] for each in (found.errors, found.warnings))
    zeros = {(each.key.id, each.key.day) for each in records if each.values.get("close") == 0}
    if refused := [each for each in errors if (each.subject, each.day) not in zeros and each.day != NO_DAY]:
        remedy = "Correct it, or give `--as series` if these are interest rates. Nothing is imported."
        return [replace(refused[0], remedy=remedy), *refused[1:]], []
    return [], [*errors, *warnings, *_of_actions([*found.errors, *found.warnings])]


def _of_actions(findings: Sequence[Finding]) -> list[Finding]:
    return [each for each in findings if each.check == "payment_above_price"]


def _last_before(stored: Table, records: Sequence[Record]) -> list[Record]:
    """For each id, the stored row that the new ones follow. A change of unit shows only against it."""
    firsts: dict[str, int] = {}
    for key in (record.key for record in records):
        firsts[key.id] = min(firsts.get(key.id, key.day), key.day)
    if not rows_of(stored, firsts).any():
        return []
    value = COLUMNS[stored.name][-1]
    days, (codes, ids) = stored.dates("date"), stored.texts(TABLES[stored.name].subject)
    limits = np.array([*(firsts.get(id_, NO_DAY) for id_ in ids), NO_DAY])
    numbers = stored.numbers(value)
    usable = ~np.isnan(numbers) if stored.name == "series" else numbers > 0
    rows = np.flatnonzero((days != NO_DAY) & (days < limits[codes]) & usable)
    rows = rows[np.argsort(-days[rows], kind="stable")]
    return stored_records(stored, rows[np.unique(codes[rows], return_index=True)[1]], {value: float})


def still_needed(ids: Sequence[str], tables: Tables) -> list[Fault]:
    """That prices cannot be used until their instruments have a currency."""
    described = set()
    if (instruments := tables.get("instruments")) is not None:
        rows = stored_records(instruments, np.flatnonzero(rows_of(instruments, ids)), {"currency": str})
        described = {record.key.id for record in rows if record.values}
    if not (lacking := sorted(set(ids) - described)):
        return []
    return [
        Fault(
            f"a calculation needs the currency of {listing(lacking)}, and `instruments` does not give it",
            "Import again with `--currency CODE` (GBX for pence), or add rows of `id,name,currency`.",
            Location(instruments.file if instruments is not None else tables.origin),
        )
    ]
