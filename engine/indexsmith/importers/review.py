"""The data checks, run on the rows that an import brings and on the stored rows next to them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from indexsmith.actions.timeline import stamp
from indexsmith.checks import Finding, Findings, audit
from indexsmith.checks.findings import listing
from indexsmith.days import NO_DAY
from indexsmith.errors import Fault, Location
from indexsmith.importers.merge import Edits
from indexsmith.importers.records import COLUMNS, Record, rows_of, stored_records, to_table
from indexsmith.importers.tables.listing_currency import listing_currencies
from indexsmith.market.definitions import TABLES
from indexsmith.readers.table import Table, Tables

_DAYS_AROUND_ACTION = 7
_OF_ACTIONS_AND_CLOSES = ("price_jump", "payment_above_price")
_ONLY_A_WARNING = ("payment_above_price", "unknown_currency")
"""These errors may lie in what the folder has, or lacks so far, and not in the download."""


def review(edits: Sequence[Edits], tables: Tables, stored_actions: Sequence[Record]) -> Findings:
    """Errors stop the import. `stored_actions` are the folder's for the instruments that it touches."""
    brought = {each.table: each.brought for each in edits}
    new_actions = brought.get("actions", [])
    new_keys = {record.key for record in new_actions}
    actions = to_table("actions", [*new_actions, *(r for r in stored_actions if r.key not in new_keys)])
    found: list[Finding] = []
    for name in ("prices", "series", "fx"):
        if name in brought:
            stored = tables.get(name)
            earlier = [] if stored is None else _last_before(stored, brought[name])
            rows = to_table(name, [*brought[name], *earlier])
            findings = _audit(rows, actions) if name == "prices" else _audit(rows)
            found += [each for each in findings if each.table == name or each.check in _OF_ACTIONS_AND_CLOSES]
    if priced_in := [record for record in brought.get("instruments", ()) if "currency" in record.values]:
        found += [
            each for each in _audit(to_table("instruments", priced_in)) if each.check == "unknown_currency"
        ]
    if new_actions:
        found += _audit(to_table("actions", new_actions))
        priced = {record.key.id for record in brought.get("prices", ())}
        added = [r for each in edits if each.table == "actions" for r in each.added if r.key.id not in priced]
        found += _against_stored_closes(added, actions, tables.get("prices"))
    errors = [each for each in found if each.severity == "error" and each.check not in _ONLY_A_WARNING]
    if errors and errors[0].check == "out_of_range" and errors[0].table != "actions":
        remedy = "Correct it, or give `--as series` if these are interest rates. Nothing is imported."
        errors[0] = replace(errors[0], remedy=remedy)
    return Findings(tuple(errors), () if errors else tuple(found))


def _audit(*tables: Table) -> list[Finding]:
    found = audit(Tables({table.name: table for table in tables}, tables[0].name))
    return [*found.errors, *found.warnings]


def _against_stored_closes(added: Sequence[Record], actions: Table, prices: Table | None) -> list[Finding]:
    """Where the folder's closes do not move as the added actions say, as when terms are swapped."""
    if prices is None or not added:
        return []
    codes, labels = prices.texts("id")
    numbers = {id: code for code, id in enumerate(labels)}
    offsets = np.arange(-_DAYS_AROUND_ACTION, _DAYS_AROUND_ACTION + 1)
    near = [stamp(numbers[r.key.id], r.key.day + offsets) for r in added if r.key.id in numbers]
    rows = np.flatnonzero(np.isin(stamp(codes, prices.dates("date")), near))
    if not len(rows):
        return []
    closes = to_table("prices", stored_records(prices, rows, {"close": float}))
    days = {(record.key.id, record.key.day + late) for record in added for late in range(_DAYS_AROUND_ACTION)}
    found = _audit(closes, actions)
    return [
        each for each in found if each.check in _OF_ACTIONS_AND_CLOSES and (each.subject, each.day) in days
    ]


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
    if not (lacking := sorted(set(ids).difference(listing_currencies(ids, tables)))):
        return []
    instruments = tables.get("instruments")
    return [
        Fault(
            f"a calculation needs the currency of {listing(lacking)}, and `instruments` does not give it",
            "Import again with `--currency CODE` (GBX for pence), or add rows of `id,name,currency`.",
            Location(instruments.file if instruments is not None else tables.origin),
        )
    ]
