"""The composition of the coming regular chaining."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from indexsmith.actions import SPIN_OFF_ACTIONS, type_mask
from indexsmith.calculation.basket.engine import Basket
from indexsmith.calculation.basket.records import Chained, Valued
from indexsmith.calculation.basket.scopes.members import Members
from indexsmith.calculation.encoding import Decimals, Lines
from indexsmith.calculation.records import Record, Warned
from indexsmith.calculation.tables import Tabulator, portfolio_columns
from indexsmith.days import Day, iso
from indexsmith.errors import Fault
from indexsmith.exact import Ints, Labels, Num, positions

TABLES = ("forecast", "leavers", "constituents", "selection")

_PLACES = 10


@dataclass(frozen=True, eq=False)
class Forecast:
    day: Day
    members: Ints
    """Those of the day's level."""
    chained: Chained
    engine: Basket
    warnings: tuple[Fault, ...]

    def lines(self, *, with_factors: bool) -> dict[str, bytes]:
        """Each table's lines. `F` is left empty unless the index's history has given the factors."""
        scope, key, chaining = self.chained.scope, self.engine.job.key, np.array([self.chained.day])
        id_, price, shares, free_float, c, factor, weight = portfolio_columns(scope)
        factor = factor if with_factors else Decimals(Num.full(1, np.nan), 0)
        constituents, tabulator = Lines(), Tabulator(self.engine.series)
        constituents.add(scope.size, chaining, *key, id_, price, shares, free_float, c, factor, weight)
        tabulator.add(self.chained)
        return {
            "forecast": self._fixed(shares, free_float),
            "leavers": self._leavers(),
            "constituents": constituents.encode(),
            "selection": tabulator.encode()["selection"],
        }

    def _leavers(self) -> bytes:
        leavers, lines = np.setdiff1d(self.members, self.chained.scope.ids), Lines()
        ids = Labels.of(sorted(self.engine.market.instruments.labels(leavers).tolist()))
        lines.add(len(leavers), np.array([self.day]), np.array([self.chained.day]), *self.engine.job.key, ids)
        return lines.encode()

    def _fixed(self, shares: Labels | Decimals, free_float: Labels | Decimals) -> bytes:
        """The members at the closes that fix their counts, for each share as it is at the chaining."""
        assert self.chained.composition
        scope, weights, lines = self.chained.scope, self.chained.composition.weights, Lines()
        rows, is_weighted = positions(weights.scope.ids, scope.ids)  # one that is phased out is not
        days = np.where(
            is_weighted, np.broadcast_to(weights.scope.days, weights.scope.size)[rows], weights.scope.day
        )
        is_weighted &= weights.weights.value[rows] != 0
        prices = Members(scope.context, scope.ids, weights.scope.day, days=days).get("price")
        ratios = scope.context.market.actions.share_ratios(scope.ids, days, self.chained.day)
        lines.add(
            scope.size,
            np.array([self.day]),
            np.array([self.chained.day]),
            *self.engine.job.key,
            scope.get("id"),
            Decimals(prices if ratios is None else prices / ratios, 8, 2),
            shares,
            free_float,
            Decimals(Num.where(is_weighted, weights.cap_factors.take(rows), 0), _PLACES),
            Decimals(Num.where(is_weighted, weights.weights.take(rows), 0), _PLACES),
            Labels(
                np.where(is_weighted, np.isin(scope.ids, self.members), 2),
                ("enters", "stays", "is phased out"),
            ),
            np.minimum(days, self.day),
        )
        return lines.encode()


def foresee(engine: Basket, day: Day) -> Forecast:
    """The first regular chaining on or after `day`, which is the horizon of the engine's market."""
    members, warnings = None, list[Fault]()
    for record in _onward(engine, day):
        if isinstance(record, Valued) and record.days[-1] <= day:
            members = record.scope.ids
        elif isinstance(record, Warned) and record.day >= day and record.topic != "no prices":
            warnings.append(record.fault)
        elif isinstance(record, Chained) and record.composition:
            if members is None or record.day < day:
                members = record.scope.ids
            if record.day >= day and (
                record.reason != "start" or engine.next_chaining(day).chaining == record.day
            ):
                break
    assert isinstance(record, Chained)
    assert members is not None
    return Forecast(day, members, record, engine, (*warnings, *_provisional(engine, record, day)))


def _onward(engine: Basket, day: Day) -> Iterator[Record]:
    yield from engine.advance(day, in_blocks=True)
    while True:  # a change of members may move a chaining that depends on their exchanges
        day = engine.next_chaining(day + 1).chaining
        yield from engine.advance(day, in_blocks=True)


def _provisional(engine: Basket, chained: Chained, day: Day) -> Iterator[Fault]:
    market = engine.market
    if market.closes.last < engine.calendar.on_or_before(day):
        cause = f"the prices end on {iso(market.closes.last)}, before {iso(day)}."
        yield Fault(cause, "The forecast uses those last closes.")
    rows = market.actions.between(day, chained.day)
    rows = rows[
        type_mask(SPIN_OFF_ACTIONS)[market.actions.types[rows]]
        & np.isin(market.actions.ids[rows], chained.scope.ids)
    ]
    for row in rows.tolist():
        cause = f"{market.actions.describe(row)} is not valued: the new company has no price yet."
        yield Fault(cause, "Its parent keeps its last price in the forecast.", market.actions.locate(row))
