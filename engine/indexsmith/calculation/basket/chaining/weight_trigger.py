"""The condition on the weights that calls for a chaining between two scheduled ones."""

from __future__ import annotations

from collections.abc import Iterable

from indexsmith.calculation.basket.capping.groups import Groups
from indexsmith.calculation.basket.records import Valued
from indexsmith.calculation.basket.scopes.context import Context
from indexsmith.calculation.basket.scopes.members import Members
from indexsmith.calculation.basket.state.pending import Triggered
from indexsmith.calculation.records import Record
from indexsmith.exact import Num
from indexsmith.language.operations import single


def first_triggered(context: Context, records: Iterable[Record]) -> Triggered | None:
    """The chaining that is called for by the first of the valued closes at which the trigger holds."""
    if (trigger := context.rules.weighting.trigger) is None:
        return None
    for valued in (record for record in records if isinstance(record, Valued)):
        days, weights = valued.days.tolist(), None
        tested = set(context.schedule.between(trigger.at, days[0], days[-1]) if trigger.at else days)
        for row, day in enumerate(days):
            if day in tested:
                if weights is None:
                    table = Num.of(context.rules.weight.evaluate(valued.scope))  # it may be in percent
                    weights = (table / table.total()).spread((len(days), valued.scope.size))
                groups = Groups(trigger.each, Members(context, valued.scope.ids, day))
                if single(groups.evaluate(trigger.when, {"weight": groups.totals(weights.take(row))})):
                    return Triggered(
                        day, context.calendar.shift(day, trigger.delay) if trigger.delay else day
                    )
    return None
