"""The ticks at which a derived index's triggers fired during a day. Closes alone do not show them."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from indexsmith.days import Day
from indexsmith.errors import Location
from indexsmith.exact import written
from indexsmith.market.instants import Instant, instants
from indexsmith.market.market import Market
from indexsmith.market.table import TypedTable


@dataclass(frozen=True)
class Reset:
    time: Instant
    location: Location
    inputs: dict[str, Fraction] = field(default_factory=dict)


def resets(market: Market, index: str, variant: str) -> dict[Day, list[Reset]]:
    """Those of one series, in order of time."""
    table = market.table_or_empty("resets")
    own = table.labels("index").among([index]) & table.labels("variant").among([variant])
    return _by_day(table.take(np.flatnonzero(own & (table.days <= market.horizon))))


def _by_day(table: TypedTable) -> dict[Day, list[Reset]]:
    """A row that is given twice counts once, and not at all if it is also given as cancelled."""
    times = instants(table.values("time"))
    columns = (table.days, times, table.labels("input"), table.numbers("value"))
    rows = list(zip(*(column.tolist() for column in columns), strict=True))
    passed = {rows[row] for row in np.flatnonzero(table.values("cancelled") > 0).tolist()}
    by_day: dict[Day, list[Reset]] = {}
    for row in np.argsort(times, kind="stable").tolist():
        if rows[row] not in passed:
            day, time, name, value = rows[row]
            found = by_day.setdefault(day, [])
            if not found or found[-1].time != time or name in found[-1].inputs:
                found.append(Reset(time, table.locate(row)))
            found[-1].inputs[name] = written(value)
            passed.add(rows[row])
    return by_day
