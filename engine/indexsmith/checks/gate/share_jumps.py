"""Share counts and free floats that jump from one chaining to the next."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from indexsmith.checks.findings import figure
from indexsmith.checks.gate.findings import Anomaly
from indexsmith.days import Day, iso
from indexsmith.errors import Location
from indexsmith.exact import Floats, Ints, Num
from indexsmith.market.market import Market
from indexsmith.rulebook import BasketRules
from indexsmith.rulebook.attributes import Attribute

_MOST_ISSUED = 3  # the factor by which a merger, or an action given only as a factor, may raise a count
_LATE_DAYS = 100  # by which the reference data may follow an issue of shares


def size_attributes(rules: BasketRules) -> list[Attribute]:
    """The share counts and free floats that a rule reads."""
    return [
        each
        for name, each in rules.attributes.items()
        if name in rules.names and each.kind == "number" and not (each.key or each.series)
        if each.follows_splits or name == "free_float" or name in rules.weighting.free_float.names
    ]


def share_jumps(
    market: Market, attribute: Attribute, ids: Ints, before: Day, day: Day, least: float
) -> Iterator[tuple[int, Anomaly]]:
    """The instruments whose value on `day` is far from the one that follows from its value on `before`."""
    if not len(ids := _with_new_rows(market, attribute, ids, before, day)):
        return
    lookup = market.attribute(attribute)
    expected, given = lookup(ids, before), lookup(ids, day)
    if attribute.follows_splits and (ratios := market.actions.issued_ratios(ids, before, day)) is not None:
        expected = expected * ratios
    expected, given = (Num.of(each).value for each in (expected, given))
    with np.errstate(all="ignore"):
        factors = np.maximum(given / expected, 1e-12)
    for place in np.flatnonzero(
        np.isfinite(factors) & ((factors > 1 + least) | (factors < 1 / (1 + least)))
    ).tolist():
        id_, factor = int(ids[place]), float(factors[place])
        if attribute.follows_splits and 1 < factor <= (1 + least) * _issued(market, id_, before, day):
            continue
        row_day, location = _row(market, attribute, id_, day)
        cause = (
            f"`{attribute.column}` jumps to {_shown(given, place)}, "
            f"where the value of {iso(before)} leads to {_shown(expected, place)}"
        )
        remedy = "Unless the change is real, it is in another unit, or is from before a split."
        values = (attribute.column, _shown(expected, place), _shown(given, place))
        name = market.instruments.ids[id_]
        yield id_, Anomaly("share_jump", name, row_day, cause, remedy, values, location, factor=factor)


def _with_new_rows(market: Market, attribute: Attribute, ids: Ints, after: Day, until: Day) -> Ints:
    """Those of some instruments that have a row in `reference` between two days. No other can have jumped."""
    if (table := market.table("reference", attribute)) is None:
        return ids[:0]
    numbers = market.cached(("numbers", attribute), lambda: market.instruments.numbers(table.labels("id")))
    has_row = np.zeros(len(market.instruments) + 1, bool)
    has_row[numbers[(table.days > after) & (table.days <= until)]] = True
    return ids[has_row[ids]]


def _issued(market: Market, id_: int, before: Day, day: Day) -> float:
    """The most that rights issues, mergers and factors can have multiplied a share count by."""
    actions = market.actions
    rows = actions.between(before - _LATE_DAYS, day)
    own, acquired = rows[actions.ids[rows] == id_], rows[actions.new_ids[rows] == id_]
    terms, most = actions.as_given(own), 1.0
    if len(own) and (offered := terms.part("offered", 0)) is not None:
        most = float(np.prod(1 + offered.value[terms.are_paid_issues]))
    if len(acquired) or (len(own) and terms.part("factor", 1) is not None):
        most *= _MOST_ISSUED
    return most


def _row(market: Market, attribute: Attribute, id_: int, day: Day) -> tuple[Day, Location | None]:
    """The date and the place of the row that gives a value."""
    if (table := market.table("reference", attribute)) is None:
        return day, None
    own = table.labels("id").among([market.instruments.ids[id_]])
    if not len(rows := np.flatnonzero(own & table.given(attribute.column) & (table.days <= day))):
        return day, Location(table.file)
    row = int(rows[table.days[rows].argmax()])
    return int(table.days[row]), table.locate(row)


def _shown(values: Floats, place: int) -> str:
    return figure(round(float(values[place]), 6))
