"""Putting the factors of corporate actions into the holdings."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from math import prod

import numpy as np

from indexsmith.actions import ACTIONS, PRICE_ACTIONS, TYPES, type_mask
from indexsmith.actions.effects import rounds
from indexsmith.calculation.basket.corporate_actions import distribution_limit
from indexsmith.calculation.basket.corporate_actions.events import Events, at_open, refuse_unless_positive
from indexsmith.calculation.basket.scopes.context import Context
from indexsmith.calculation.basket.scopes.members import Members
from indexsmith.calculation.basket.state.holdings import Holdings
from indexsmith.days import Day
from indexsmith.exact import Flags, Ints, Num, positions

_PRICE_ACTIONS = type_mask(PRICE_ACTIONS)
_OVER_THE_LIMIT = 1 << ACTIONS.index("dividend")


@dataclass(frozen=True, eq=False)
class Step:
    """At most one event for each member, as it goes into the holdings."""

    members: Ints
    """Positions in the holdings."""
    ex_days: Ints
    types: Ints
    """A bit for each type of action that is adjusted for."""
    factor: Num
    """What goes into the member."""
    index_factor: Num | None
    """The rest of the whole factor, which a chaining spreads over the index. None if there is no rest."""
    causes: Ints
    """A bit for each type of action that may be behind `index_factor`."""
    events: Members
    """`p`, `markdown` and `ratio`."""
    rows: Ints
    """Each event's first row of the actions."""
    at_close: bool

    @property
    def order(self) -> tuple[Ints, Ints, Ints]:
        """Keys that sort events as they happen, the weakest first."""
        return self.rows, np.full(len(self.rows), self.at_close), np.asarray(self.events.days)

    @cached_property
    def goes_into_index(self) -> Flags:
        return (
            np.zeros(len(self.members), bool)
            if self.index_factor is None
            else self.index_factor.compared(1) != 0
        )


def reason(causes: int) -> str:
    """The reason of a chaining that spreads actions of the types whose bits are set."""
    types = (each for code, each in enumerate(TYPES) if causes >> code & 1)
    names = ("distribution" if each.cash or each.spun_off else each.title for each in types)
    return "unscheduled: " + ", ".join(dict.fromkeys(names))


def touching(context: Context, holdings: Holdings, after: Day, until: Day) -> Ints:
    """The rows of the actions that move a member's price between two closes."""
    actions = context.market.actions
    rows = actions.between(after, until)
    found, member = positions(holdings.ids, actions.ids[rows])
    live = ~(holdings["frozen"].value[found] < actions.days[rows])
    return rows[member & live & _PRICE_ACTIONS[actions.types[rows]]]


def adjust(context: Context, holdings: Holdings, events: Events, which: Ints) -> tuple[Step, Holdings]:
    """Put some of the events, no two of one member, into the holdings."""
    rule, rows, types = context.rules.adjustments, events.rows[which], events.types[which]
    scope = events.scope.only(which)
    scope = scope.plus(**{name: events.scope.get(name).take(which) for name in ("p", "markdown", "ratio")})
    members = positions(holdings.ids, scope.ids)[0]
    own, causes = events.own.take(which), events.index_types[which]
    index_factor = None if events.index_factor is None else events.index_factor.take(which)
    factor = own if rule.places is None else own.rounded(rule.places)
    refuse_unless_positive(context, factor, rows)
    columns: dict[str, Num] = {}
    over = np.zeros(len(which), bool)
    if events.distributions:
        paid = events.distributions.take(which)
        excess, columns = distribution_limit.excess(context, holdings.only(members), paid)
        over = excess.value != 1
    by_share = bool(rule.limit and rule.limit.is_share)
    if over.any():
        allowed = (
            (own / excess).rounded(rule.places) if by_share and rule.places is not None else own / excess
        )
        factor, causes = Num.where(over, allowed, factor), causes | over * _OVER_THE_LIMIT
    before = {name: holdings[name].take(members) for name in ("q", "ff", "c")}
    if types.any():
        terms = scope.plus(factor=factor, **before)
        for name, update in rule.update.items():
            columns[name] = Num.where(types > 0, update.numbers(terms), before[name])
    if over.any():
        if by_share:  # the chaining makes up for the rounding of the holding too
            raised = prod((columns[name] / before[name] for name in rule.update), start=Num.of(1))
            excess = Num.where(over & (raised.value > 0), own / raised, excess)
        index_factor = excess if index_factor is None else index_factor * excess
    step = Step(
        members,
        context.market.actions.days[rows],
        types,
        factor,
        index_factor,
        causes,
        scope,
        rows,
        events.accrue,
    )
    return step, holdings.with_values(members, columns)


def with_allowances(context: Context, holdings: Holdings, until: Day) -> Holdings:
    """Holdings that have kept track of a limit by `factor`, made ready to go on under a limit by `share`.

    The allowances are what the distributions since the last regular chaining have left of them.
    """
    limit = context.rules.adjustments.limit
    if not (limit and limit.is_share and len(members := np.flatnonzero(holdings["distributed"].value != 1))):
        return holdings
    after = max(context.schedule.previous(event, until) for event in context.chaining_events)
    payers = holdings.only(members)
    events = at_open(context, touching(context, payers, after, until))
    for some in rounds(events.scope.ids, np.arange(len(events))) if events else ():
        assert events
        payers = adjust(context, payers, events, some)[1]
    restated = {name: payers[name] for name in ("allowance", "allowance_day")}
    return holdings.with_values(members, restated | {"distributed": Num.full(len(members), 1)})
