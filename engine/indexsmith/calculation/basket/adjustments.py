"""Corporate actions to factors, for a whole run of days at once."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from indexsmith.actions import ACTIONS, CASH_ACTIONS, PRICE_ACTIONS, type_mask
from indexsmith.calculation.basket.context import Context
from indexsmith.calculation.basket.holdings import Holdings
from indexsmith.calculation.basket.scopes import Members, Terms
from indexsmith.days import Day
from indexsmith.errors import DataError
from indexsmith.exact import Flags, Ints, Num, positions
from indexsmith.language import Scope
from indexsmith.rulebook.basket.adjustments import Treatment

SPIN_OFF = ACTIONS.index("spin_off")

_PRICE_ACTIONS, _CASH = type_mask(PRICE_ACTIONS), type_mask(CASH_ACTIONS)
_ALLOWANCE_PLACES = 10  # where the rule rounds no factor


@dataclass(frozen=True, eq=False)
class Step:
    """At most one event for each member. An event is all of a member's actions of one ex-date."""

    members: Ints
    """Positions in the holdings."""
    ex_days: Ints
    types: Ints
    """A bit for each type of action that is adjusted for."""
    factor: Num
    """What goes into the member."""
    spill: Num | None
    """The rest of the whole factor, which a chaining spreads over the index. None if there is no rest."""
    distributed: Num
    events: Members
    """`p`, `markdown` and `ratio`."""
    rows: Ints
    """Each event's first row of the actions. Its others follow."""

    @property
    def spills(self) -> Flags:
        return np.zeros(len(self.members), bool) if self.spill is None else self.spill.value != 1


def touching(context: Context, holdings: Holdings, after: Day, until: Day) -> Ints:
    """The rows of the actions that move a member's price between two closes."""
    actions = context.market.actions
    rows = actions.between(after, until)
    found, member = positions(holdings.ids, actions.ids[rows])
    live = ~(holdings["frozen"].value[found] < actions.days[rows])
    return rows[member & live & _PRICE_ACTIONS[actions.types[rows]]]


def treatments(context: Context, rows: Ints, day: Day) -> dict[int, tuple[Treatment, bool]]:
    """For each type among `rows`, its rule and whether this variant adjusts for it."""
    actions, found = context.market.actions, {}
    for code in np.flatnonzero(np.bincount(actions.types[rows])).tolist():
        if not (treatment := context.rules.adjustments.treatments.get(ACTIONS[code])):
            row = int(rows[(actions.types[rows] == code).argmax()])
            remedy = f"Add `{ACTIONS[code]}` under `adjustments.actions`; `applies: false` ignores it."
            raise DataError(
                f"the rule does not say what to do about {actions.describe(row)}.",
                remedy,
                actions.locate(row),
            )
        found[code] = treatment, treatment.applies.one(Scope(day, context.schedule))
    return found


class _Events:
    """The sums and products of the terms of each member's actions of one day."""

    def __init__(self, context: Context, rows: Ints, day: Day) -> None:
        actions = context.market.actions
        self._context, self._rows, self._day = context, rows, day
        opens = np.append(True, (np.diff(actions.days[rows]) != 0) | (np.diff(actions.ids[rows]) != 0))
        self._event_of, self.first_rows = np.cumsum(opens) - 1, rows[opens]
        self.scope = Terms(context, self.first_rows, day)
        self.types = np.zeros(self.scope.size, np.int64)
        self._parts: list[tuple[Treatment, bool, Ints, Num | None, Num | None]] = []
        self._refuse_excess()

    def _refuse_excess(self) -> None:
        market = self._context.market
        if not (cash := _CASH[market.actions.types[self._rows]]).any():
            return
        paid = market.prices.term("amount", self._rows[cash]).totals(self._event_of[cash], self.scope.size)
        if (excess := (paid.compared(self.scope.get("p")) >= 0) & (paid.value > 0)).any():
            event = int(excess.argmax())
            row, price = int(self.first_rows[event]), self.scope.get("p").value[event]
            cause = f"{market.actions.describe(row)} pays {paid.value[event]:g}, out of a price of {price:g}."
            raise DataError(
                cause,
                "It must be below the price. Check the amount and its currency.",
                market.actions.locate(row),
            )

    def read(self, code: int, treatment: Treatment, applied: bool) -> None:
        ours = self._context.market.actions.types[self._rows] == code
        terms = (
            self.scope
            if len(self._rows) == self.scope.size == ours.sum()
            else Terms(self._context, self._rows[ours], self._day)
        )
        markdown, ratio = (
            None if part is None else part.numbers(terms) for part in (treatment.markdown, treatment.ratio)
        )
        self._parts.append((treatment, applied, self._event_of[ours], markdown, ratio))
        if applied:
            self.types[self._event_of[ours]] |= 1 << code

    def chosen(
        self, *, applied: bool = False, own: bool = False, distribution: bool = False
    ) -> tuple[int, ...]:
        """The types that have been read and have each of the properties asked for."""
        return tuple(
            number
            for number, (treatment, is_applied, *_) in enumerate(self._parts)
            if (is_applied or not applied)
            and (not treatment.into_index or not own)
            and (treatment.distribution or not distribution)
        )

    def combined(self, parts: tuple[int, ...]) -> Members:
        size = self.scope.size
        markdown, ratio = Num.full(size, 0), Num.full(size, 1)
        for number, (_, _, events, amounts, ratios) in enumerate(self._parts[part] for part in parts):
            if amounts is not None:
                summed = amounts if len(amounts) == size == len(self._rows) else amounts.totals(events, size)
                markdown = markdown + summed if number else summed
            while ratios is not None and len(events):
                firsts = np.append(True, np.diff(events) != 0)
                ratio = ratio * Num.full(size, 1).put(events[firsts], ratios.take(firsts))
                events, ratios = events[~firsts], ratios.take(~firsts)
        return self.scope.plus(markdown=markdown, ratio=ratio)


def steps(context: Context, holdings: Holdings, rows: Ints, day: Day) -> Iterator[Step]:
    """The factors of some actions of members: each member's first event, then its second, and so on."""
    if not len(rows):
        return
    rule, fixed, events = context.rules.adjustments, Scope(day, context.schedule), _Events(context, rows, day)
    limit = rule.limit.one(fixed) if rule.limit and rule.limit_applies.one(fixed) else None
    for code, (treatment, applied) in treatments(context, rows, day).items():
        if applied or (limit and treatment.distribution):
            events.read(code, treatment, applied)
    if not events.chosen():
        return
    factors: dict[tuple[int, ...], Num] = {}

    def factor(**properties: bool) -> Num:
        if (parts := events.chosen(**properties)) not in factors:
            scope = events.combined(parts)
            factors[parts] = numbers = rule.factor.numbers(scope) if parts else Num.full(scope.size, 1)
            _refuse_unless_positive(context, numbers, events.first_rows)
        return factors[parts]

    members = positions(holdings.ids, events.scope.ids)[0]
    distributed, waiting = holdings["distributed"], np.arange(len(members))
    scope = events.combined(events.chosen(applied=True))
    places = _ALLOWANCE_PLACES if rule.places is None else rule.places
    while len(waiting):
        firsts = np.unique(members[waiting], return_index=True)[1]
        now, waiting = waiting[firsts], np.delete(waiting, firsts)
        own, spill = factor(applied=True, own=True).take(now), None
        if events.chosen(applied=True) != events.chosen(applied=True, own=True):
            spill = factor(applied=True).take(now) / own
        kept = own if rule.places is None else own.rounded(rule.places)
        _refuse_unless_positive(context, kept, events.first_rows[now])
        if limit:
            before, every = distributed.take(members[now]), factor(distribution=True).take(now)
            after = (before * every.rounded(places)).rounded(places)
            distributed = distributed.put(members[now], after)
            if (over := after.compared(limit) > 0).any():
                reinvested = factor(applied=True, own=True, distribution=True).take(now)
                excess = _excess(reinvested, every, before, limit, over)
                kept = Num.where(excess.value == 1, kept, own / excess)
                spill = excess if spill is None else spill * excess
        terms = Members(context, events.scope.ids[now], day, days=events.scope.get("ex_date")[now])
        terms = terms.plus(**{name: scope.get(name).take(now) for name in ("p", "markdown", "ratio")})
        ex_days = events.scope.get("ex_date")[now]
        yield Step(
            members[now], ex_days, events.types[now], kept, spill, distributed, terms, events.first_rows[now]
        )


def _refuse_unless_positive(context: Context, factors: Num, rows: Ints) -> None:
    if (bad := ~(factors.value > 0)).any():
        actions, row = context.market.actions, int(rows[bad.argmax()])
        cause = f"{actions.describe(row)} gives the factor {factors.value[bad][0]:g}."
        remedy = "A factor is above zero at the places that the rule keeps. Check the terms."
        raise DataError(cause, remedy, actions.locate(row))


def _excess(reinvested: Num, every: Num, before: Num, limit: Fraction, over: Flags) -> Num:
    """The factor by which the reinvested exceeds the allowance. What is not reinvested uses it up first."""
    allowed = limit / (before * every / reinvested)
    allowed = Num.where(allowed.compared(1) > 0, allowed, 1)
    return Num.where(over & (reinvested.compared(allowed) > 0), reinvested / allowed, 1)


def updated(context: Context, holdings: Holdings, step: Step) -> Holdings:
    """The holdings after a step."""
    before = {name: holdings[name].take(step.members) for name in ("q", "ff", "c")}
    scope, columns = step.events.plus(factor=step.factor, **before), {"distributed": step.distributed}
    if step.types.any():
        for name, update in context.rules.adjustments.update.items():
            after = Num.where(step.types > 0, update.numbers(scope), before[name])
            columns[name] = holdings[name].put(step.members, after.settled())
    return holdings.changed(**columns)
