"""What an import should say of the rows that it brings."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from indexsmith.checks import gaps, prices, ranges, series
from indexsmith.checks.findings import listing
from indexsmith.checks.history import History
from indexsmith.errors import Fault, Location
from indexsmith.importers.records import COLUMNS, Record, rows_of, stored_records, to_table
from indexsmith.readers.table import Table, Tables


def review(
    name: str, records: Sequence[Record], stored: Table | None, actions: Sequence[Record]
) -> tuple[list[Fault], list[Fault]]:
    """The errors and the warnings in new rows of `prices`, `series` or `fx`."""
    table = to_table(name, records)
    errors, warnings = (
        [fault for limit in limits if limit.table == name for fault in ranges.out_of_range(table, limit)]
        for limits in (ranges.IMPOSSIBLE, ranges.UNUSABLE)
    )
    if errors:
        remedy = "Correct it, or give `--as series` if these are interest rates. Nothing is imported."
        return [replace(errors[0], remedy=remedy), *errors[1:]], []
    history = History.of(table)
    seam = _last_before(stored, history) if stored is not None else []
    joined = History.of(to_table(name, [*records, *seam])) if seam else history
    if name == "prices":
        warnings += prices.prices_before_listing(history)
        warnings += prices.price_jumps(joined, to_table("actions", actions))
        warnings += prices.stale_prices(history)
    else:
        warnings += series.unit_changes(joined)
    if name == "series":
        warnings += series.rates_as_fractions(history)
    return [], warnings + gaps.gaps(joined)


def _last_before(stored: Table, new: History) -> list[Record]:
    """For each id, the stored row that the new ones follow. A change of unit shows only against it."""
    if not rows_of(stored, new.ids).any():
        return []
    old = History.of(stored)
    firsts = {new.ids[code]: new.days[span.start] for code, span in new.spans.items()}
    rows = []
    for code, span in old.spans.items():
        if old.ids[code] in firsts and (
            before := int(np.searchsorted(old.days[span], firsts[old.ids[code]]))
        ):
            rows.append(int(old.rows[span.start + before - 1]))
    return stored_records(stored, rows, {COLUMNS[stored.name][-1]: float})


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
