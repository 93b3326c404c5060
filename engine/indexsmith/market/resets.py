"""The ticks at which a derived index's triggers fired during a day. Closes alone do not show them."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from indexsmith.days import Day
from indexsmith.errors import Location
from indexsmith.exact import written
from indexsmith.market.columns import LARGEST, full_dates, full_labels, refuse
from indexsmith.market.instants import Instant, full_instants
from indexsmith.market.market import Market
from indexsmith.readers.table import Table


@dataclass(frozen=True)
class Reset:
    time: Instant
    location: Location
    inputs: dict[str, Fraction] = field(default_factory=dict)


def resets(market: Market, index: str, variant: str) -> dict[Day, list[Reset]]:
    """Those of one series, in order of time."""
    every = market.kept("resets", lambda: _read(market.tables.get("resets")))
    return {day: found for day, found in every.get((index, variant), {}).items() if day <= market.horizon}


def _read(table: Table | None) -> dict[tuple[str, str], dict[Day, list[Reset]]]:
    if table is None:
        return {}
    days, times, values = full_dates(table, "date"), full_instants(table, "time"), table.numbers("value")
    bad = ~(np.abs(values) < LARGEST)
    refuse(
        table, bad, lambda row: "`value` is empty or absurdly large", "Give the input's value at the tick."
    )
    names = (full_labels(table, column).tolist() for column in ("index", "variant", "input"))
    rows = list(zip(days.tolist(), times.tolist(), *names, values.tolist(), strict=True))
    cancelled = np.flatnonzero(table.flags("cancelled") > 0).tolist() if table.has("cancelled") else []
    passed = {rows[row] for row in cancelled}
    every: dict[tuple[str, str], dict[Day, list[Reset]]] = {}
    for row in np.argsort(times, kind="stable").tolist():
        if rows[row] not in passed:
            day, time, index, variant, name, value = rows[row]
            found = every.setdefault((index, variant), {}).setdefault(day, [])
            if not found or found[-1].time != time or name in found[-1].inputs:
                found.append(Reset(time, table.locate(row)))
            found[-1].inputs[name] = written(value)
            passed.add(rows[row])
    return every
