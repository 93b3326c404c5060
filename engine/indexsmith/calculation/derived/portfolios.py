"""What a derived index reads of another index's portfolio: a measure, or the weights of groups of members."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from indexsmith.calculation.basket.engine import Basket
from indexsmith.calculation.basket.records import Chained, Valued
from indexsmith.calculation.job import Job, State
from indexsmith.days import Day, iso
from indexsmith.exact import Ints, Num, shortened
from indexsmith.language import Missing
from indexsmith.market.currencies import major
from indexsmith.market.market import Market
from indexsmith.market.overlay_tables import Weights
from indexsmith.rulebook.derived import Input


class Portfolios:
    """The published levels do not show a portfolio, so each such index is calculated once more here."""

    def __init__(self, job: Job, market: Market, states: Mapping[str, State]) -> None:
        self._job, self._market, self._states = job, market, states
        self._baskets: dict[str, Basket] = {}
        self._values: dict[str, dict[Day, Fraction | Weights]] = {}
        self._members: dict[tuple[str, Day], Ints] = {}

    def states(self) -> dict[str, State]:
        return {**self._states, **{name: basket.state() for name, basket in self._baskets.items()}}

    def value(self, source: Input, day: Day) -> Fraction | Weights:
        """Weights are worked out when they are asked for, which must be in order of time."""
        values = self._values.setdefault(source.name, {})
        if source.per and day not in values and self.advance(source, day).position.day <= day:
            values[day] = _weights(self._baskets[source.name], source.per, day)
        if day not in values:
            cause = f"`{source.index}` has no portfolio on {iso(day)}."
            remedy = f"Start it no later than this index: --start-of {source.index} DATE LEVEL."
            raise Missing(cause, remedy, source.location)
        return values[day]

    def has_measured(self, source: Input, instrument: int, day: Day) -> bool:
        """Whether an instrument was in the portfolio of which a `measure` was taken on a day."""
        return instrument in self._members.get((source.name, day), ())

    def advance(self, source: Input, until: Day) -> Basket:
        """Calculate the other index up to a day, and take the input's `measure` on each day."""
        parent = self._job.parents[source.index or "", source.variant]
        if source.name not in self._baskets:
            self._baskets[source.name] = Basket(parent, self._market, self._states.get(source.name))
        measured, base = self._values.setdefault(source.name, {}), parent.series.methodology.base.level
        for record in self._baskets[source.name].advance(until, in_blocks=True):
            if not source.measure:
                continue
            if isinstance(record, Valued):
                days = record.days.tolist()
            elif isinstance(record, Chained) and record.reason == "start":
                days = [record.day]
            else:
                continue
            values = Num.of(source.measure.evaluate(record.scope.plus(Base=base))).spread((len(days), 1))
            self._members.update(dict.fromkeys(((source.name, day) for day in days), record.scope.ids))
            measured.update(dict.fromkeys(days, Fraction(0)))
            rows = np.flatnonzero(values.value)
            for row, value in zip(
                rows.tolist(), values.rearranged(np.ravel).take(rows).fractions(), strict=True
            ):
                measured[days[row]] = shortened(value or Fraction(0))
        return self._baskets[source.name]


def _weights(basket: Basket, per: str, day: Day) -> Weights:
    """The weight of each group after the close of a day, and after any chaining at that close."""
    position, context = basket.position, basket.context(day)
    holdings = position.holdings
    scope = holdings.scope(context, day, holdings.local_prices(context, day)[0], K=position.K)
    labels = scope.get(per)
    _, firsts, places = np.unique(labels.codes, return_index=True, return_inverse=True)
    groups = labels.take(firsts).tolist()
    if not all(groups):
        member = (int(firsts[[not group for group in groups]].min()),)
        cause = f"`{per}` is not known {scope.subject(member)}."
        raise Missing(cause, scope.remedy(per, member), context.rules.cite("data", per).location)
    if per == "currency":  # pence are hedged as pounds
        groups = [major(currency)[0] for currency in groups]
    names, codes = np.unique(groups, return_inverse=True)
    totals = context.rules.weight.numbers(scope).totals(codes[places], len(names))
    exact = (shortened(total or Fraction(0)) for total in totals.fractions())
    return Weights.of(dict(zip(names.tolist(), exact, strict=True)))
