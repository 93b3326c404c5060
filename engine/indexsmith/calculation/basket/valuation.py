"""The level formula over a run of days between two changes of the portfolio."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from indexsmith.calculation.basket.adjustments import Step
from indexsmith.calculation.basket.context import Context
from indexsmith.calculation.basket.holdings import Holdings
from indexsmith.calculation.basket.position import Position
from indexsmith.calculation.basket.records import Valued
from indexsmith.calculation.basket.scopes import Members
from indexsmith.calculation.basket.sessions import calendar_warnings
from indexsmith.calculation.records import Noted, Published, Record, Warned
from indexsmith.days import LAST_DAY, Day, iso
from indexsmith.errors import DataError, Fault, Location
from indexsmith.exact import Flags, Ints, Labels, Num, positions, round_half_up, shortened
from indexsmith.language import Scope
from indexsmith.market.lists import Decision

LABELS = ("A", "I")
"""Official, and indicative: too few members have a price of the day."""


def daily_columns(
    days: Ints, steps: Sequence[tuple[Step, Holdings, Holdings]], names: Sequence[str]
) -> dict[str, Num]:
    """The columns that steps change, as days by members."""
    columns: dict[str, Num] = {}
    for step, before, after in steps:
        starts = np.full(len(before), LAST_DAY, np.int32)
        starts[step.members] = step.ex_days
        for name in (name for name in names if after[name] is not before[name]):
            columns[name] = Num.where(days[:, None] >= starts, after[name], columns.get(name, before[name]))
    return columns


def with_spin_offs(context: Context, holdings: Holdings, local: Num, rows: Ints, children: Num) -> Num:
    """Prices with the value of each new company added to its parent's, for each share after any split."""
    actions = context.market.actions
    shares = context.market.prices.spun_off_shares(rows, actions.days[rows])
    worth = shares * Num.where(children.missing, 0, children)
    return local + worth.totals(positions(holdings.ids, actions.ids[rows])[0], len(holdings))


def value(
    context: Context, position: Position, days: Ints, columns: dict[str, Num], spin_offs: Ints
) -> tuple[Valued, Flags]:
    """The record of the levels, and for each day whether enough members have a price of the day."""
    holdings, rules = position.holdings, context.rules
    local, origins = holdings.local_prices(context, days[:, None])
    prices = local
    if len(spin_offs):
        prices = with_spin_offs(
            context, holdings, local, spin_offs, context.market.prices.spun_off(spin_offs)
        )
    scope = holdings.scope(context, int(days[-1]), prices, days[:, None], K=position.K, **columns)
    levels = Num.of(rules.level.evaluate(scope)).spread((len(days), 1)).rearranged(np.ravel)
    if (bad := ~(levels.value >= 0) | np.isinf(levels.value)).any():
        cause = f"the level would be {levels.value[bad][0]:g} on {iso(days[bad][0])}."
        raise DataError(cause, "Check the formula and the data of that day.", rules.level.location)
    needed = rules.opening.one(Scope(int(days[0]), context.schedule)) * len(holdings)
    priced = (origins == days[:, None]).sum(axis=1) * (len(holdings) // origins.shape[1])
    return Valued(days, scope, levels, holdings, local, spin_offs), priced >= max(needed.__ceil__(), 1)


def _unpriced(context: Context, day: Day) -> Warned:
    cause = f"there are no prices at all on {iso(day)}, so its level is indicative, from the last ones."
    place = Location(context.market.closes.table.file)
    return Warned(day, Fault(cause, "Add the day's closes if there were any.", place), "no prices")


def publish_start(context: Context, position: Position) -> Iterator[Record]:
    """The level that the index is given on its first day."""
    day, closes, places = position.day, context.market.closes, context.rules.places
    if unpriced := context.calendar.is_open(day) and bool(closes.days[closes.rows(day)] != day):
        yield _unpriced(context, day)
    level = Num.of(round_half_up(position.level, places))
    yield Published(np.array([day], np.int32), level, Labels.of([LABELS[unpriced]]), places)


def publish(
    context: Context, position: Position, valued: Valued, official: Flags, decisions: Sequence[Decision]
) -> Iterator[Record]:
    """The published levels of `valued`. The position moves on to the last of its days."""
    rules, days, closes = context.rules, valued.days, context.market.closes
    levels, held = valued.levels.rounded(rules.places), np.zeros(len(days), bool)
    if rules.hold:
        held = np.broadcast_to(
            rules.hold.evaluate(Members(context, days[:0], int(days[-1]), days=days)), len(days)
        )
        source = np.maximum.accumulate(np.where(held, 0, np.arange(1, len(days) + 1)))
        levels = Num.joined([Num.of(position.level), levels]).take(source)
    shown = np.ones(len(days), bool)
    for decision in (each for each in decisions if each.kind == "disruption"):
        disrupted, calendar = (decision.day <= days) & (days <= decision.until), context.calendar
        if disrupted.any():
            first = calendar.on_or_after(decision.day)
            shown &= ~(disrupted & (days < calendar.shift(first, rules.disruption_days or 0)))
            official = official & ~disrupted
            if first >= days[0]:
                yield Noted(first, "disruption", "", str(decision))
    for day in days[shown & (closes.days[closes.rows(days)] != days)].tolist():
        yield _unpriced(context, day)
    yield from calendar_warnings(context, int(days[-1]))
    labels = Labels((~official).astype(np.int32), LABELS)
    yield Published(days[shown], levels.take(shown), labels.take(shown), rules.places)
    position.day, position.level = int(days[-1]), levels.exact(len(days) - 1)
    exact = "exact_level" in rules.names and not held[-1]
    position.exact_level = shortened(valued.levels.exact(len(days) - 1)) if exact else position.level
