"""A run of days that can be valued in one go, with the members' actions on them."""

from __future__ import annotations

from dataclasses import dataclass

from indexsmith.calculation.basket import adjustments
from indexsmith.calculation.basket.adjustments import SPIN_OFF, Step
from indexsmith.calculation.basket.context import Context
from indexsmith.calculation.basket.holdings import Holdings
from indexsmith.calculation.basket.position import Position
from indexsmith.calculation.basket.records import Adjusted
from indexsmith.exact import Ints, Num


@dataclass(frozen=True, eq=False)
class Run:
    days: Ints
    steps: list[Step]
    """Only those of the first day can spill."""
    spin_offs: Ints
    """Rows of the actions. A run that has any is one day long.

    A spin-off on a day that has no level is among the steps instead, as its ex-date has closed already.
    """


def next_run(context: Context, position: Position, days: Ints) -> Run:
    """As many of `days` as come before an action that needs a run of its own, or a chaining before it."""
    actions, first = context.market.actions, int(days[0])
    rows = adjustments.touching(context, position.holdings, position.day, int(days[-1]))
    for code, (treatment, applies) in adjustments.treatments(context, rows, first).items():
        ex_days = actions.days[rows[actions.types[rows] == code]]
        if code == SPIN_OFF and not applies:
            rows = rows[actions.types[rows] != code]
        elif code == SPIN_OFF:
            days = days[days < max(ex_days[0], first + 1)]
        elif applies and treatment.into_index and ex_days[-1] > first:
            days = days[days < ex_days[ex_days > first][0]]
    while True:
        rows = rows[actions.days[rows] <= days[-1]]
        spinning = (actions.types[rows] == SPIN_OFF) & (actions.days[rows] == first)
        steps = list(adjustments.steps(context, position.holdings, rows[~spinning], int(days[-1])))
        later = [day for step in steps for day in step.ex_days[step.spills].tolist() if day > first]
        if not later:
            return Run(days, steps, rows[spinning])
        days = days[days < min(later)]


def spill(holdings: Holdings, steps: list[Step]) -> Num | None:
    """For each member, the factor by which its price falls without being made up for; None if none does."""
    total = None
    for step in steps:
        if step.spill is not None and step.spills.any():
            part = Num.full(len(holdings), 1).put(step.members, step.spill)
            total = part if total is None else total * part
    return total


def adjust(context: Context, position: Position, steps: list[Step]) -> Adjusted:
    """Put the factors into the position's holdings."""
    applied = []
    for step in steps:
        before = position.holdings
        position.holdings = adjustments.updated(context, before, step)
        applied.append((step, before, position.holdings))
    return Adjusted(applied)
