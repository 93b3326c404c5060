"""The tables that overlays read: forward rates, chains of futures, and dated weights."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from indexsmith.days import Day
from indexsmith.errors import Location
from indexsmith.exact import Flags, fixed, written
from indexsmith.market.market import Market
from indexsmith.market.series import History
from indexsmith.market.table import TypedTable


def spot_rates(market: Market, currency: str) -> History:
    """The units of a currency for one euro."""
    table = market.table_or_empty("fx")
    return market.cached(
        ("spot", currency), lambda: _rates(market, table, _rows_of(table, currency=currency))
    )


def forward_rates(market: Market, currency: str, tenor: str) -> History:
    """The units of a currency for one euro, for delivery after a tenor."""
    table = market.table_or_empty("forwards")
    return market.cached(
        ("forward", currency, tenor),
        lambda: _rates(market, table, _rows_of(table, currency=currency, tenor=tenor)),
    )


def _rows_of(table: TypedTable, **texts: str) -> Flags:
    wanted: Flags = np.logical_and.reduce([table.labels(name).among([text]) for name, text in texts.items()])
    return wanted


def _rates(market: Market, table: TypedTable, wanted: Flags) -> History:
    rows = np.flatnonzero(wanted & table.given("rate") & (table.days <= market.horizon))
    rows = rows[np.unique(table.days[rows], return_index=True)[1]]
    return History(table.days[rows], table.numbers("rate")[rows], Location(table.file))


class Futures:
    """The contracts of each chain in order of expiry. Their prices are series with the contracts' ids."""

    def __init__(self, table: TypedTable) -> None:
        self.location = Location(table.file)
        chains, ids = table.labels("chain").tolist(), table.labels("id").tolist()
        self.expiries: dict[str, Day] = dict(zip(ids, table.dates("expiry").tolist(), strict=True))
        self.chains: dict[str, list[str]] = {}
        for chain, id_ in sorted(set(zip(chains, ids, strict=True)), key=lambda row: self.expiries[row[1]]):
            self.chains.setdefault(chain, []).append(id_)

    @staticmethod
    def of(market: Market) -> Futures:
        return market.cached("futures", lambda: Futures(market.table_or_empty("futures")))

    def contract(self, chain: str, position: int, day: Day) -> str | None:
        """The first, second or later of the contracts that expire on or after a day."""
        contracts = self.chains.get(chain, [])
        found = bisect_left(contracts, day, key=self.expiries.__getitem__) + position - 1
        return contracts[found] if found < len(contracts) else None


@dataclass(frozen=True)
class Weights:
    """A weight for each of some groups, such as currencies. A group with a weight of zero is left out."""

    groups: Mapping[str, Fraction]

    @staticmethod
    def of(groups: Mapping[str, Fraction]) -> Weights:
        return Weights({group: groups[group] for group in sorted(groups) if groups[group]})

    def __str__(self) -> str:
        return ", ".join(f"{group} {fixed(weight * 100, 6, 0)}%" for group, weight in self.groups.items())


class DatedWeights:
    """One name of the table `group_weights`. The rows of a date hold, as a whole, until the next date."""

    def __init__(self, table: TypedTable, name: str, horizon: Day) -> None:
        self.location = Location(table.file)
        table = table.take(np.flatnonzero(_rows_of(table, name=name) & (table.days <= horizon)))
        columns = table.days.tolist(), table.labels("group").tolist(), table.numbers("weight").tolist()
        dated: dict[Day, dict[str, Fraction]] = {}
        for day, group, weight in zip(*columns, strict=True):
            dated.setdefault(day, {})[group] = written(weight)
        self.groups = sorted(set(columns[1]))
        self._days = sorted(dated)
        self._weights = [Weights.of(dated[day]) for day in self._days]

    @staticmethod
    def of(market: Market, name: str) -> DatedWeights:
        table = market.table_or_empty("group_weights")
        return market.cached(("weights", name), lambda: DatedWeights(table, name, market.horizon))

    def last(self, day: Day) -> tuple[Day, Weights] | None:
        """The last weights on or before a day, with their own day."""
        position = bisect_right(self._days, day) - 1
        return (self._days[position], self._weights[position]) if position >= 0 else None
