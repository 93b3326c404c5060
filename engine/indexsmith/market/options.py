"""The tables of options: daily prices, quotes, and the means that were recorded from live quotes."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from indexsmith.days import LAST_DAY, Day
from indexsmith.exact import Ints
from indexsmith.market.contracts import Contract, contracts_in
from indexsmith.market.dated import Dated
from indexsmith.market.instants import Instant, instants
from indexsmith.market.market import Market
from indexsmith.market.series import History
from indexsmith.market.table import TypedTable


class _Rows:
    """A table with the columns that name an option, and prices in others."""

    def __init__(self, table: TypedTable, horizon: Day) -> None:
        self.table = table.take(np.flatnonzero(table.days <= horizon))
        self.keys, self.contracts = contracts_in(self.table)
        self.key_of = {contract: key for key, contract in enumerate(self.contracts)}

    def listings(self) -> Iterator[tuple[Contract, Day]]:
        """Each option with the first day on which it has a row."""
        firsts = np.full(len(self.contracts), LAST_DAY)
        np.minimum.at(firsts, self.keys, self.table.days)
        return zip(self.contracts, firsts.tolist(), strict=True)


class Daily(_Rows):
    """One value a column for an option and a day. If there are several rows, the last counts."""

    def __init__(self, table: TypedTable, horizon: Day) -> None:
        super().__init__(table, horizon)
        self._sorted: dict[str, tuple[Ints, Ints]] = {}
        self._histories: dict[tuple[str, Contract], History] = {}

    def last(self, column: str, contract: Contract, day: Day) -> tuple[Day, float] | None:
        """An option's last value on or before a day, with its own day."""
        if (history := self._histories.get((column, contract))) is None:
            rows, keys = self._in_order(column)
            key = self.key_of.get(contract, -1)
            rows = rows[slice(*keys.searchsorted([key, key + 1]))]
            history = History(self.table.days[rows], self.table.numbers(column)[rows])
            self._histories[column, contract] = history
        return history.last(day)

    def _in_order(self, column: str) -> tuple[Ints, Ints]:
        if column not in self._sorted:
            rows = Dated(self.keys, self.table.days, self.table.given(column)).rows[1:]
            self._sorted[column] = rows, self.keys[rows]
        return self._sorted[column]


class Quotes(_Rows):
    """Best bids and asks. Each holds from its time until the next."""

    def __init__(self, table: TypedTable, horizon: Day) -> None:
        super().__init__(table, horizon)
        self._times = instants(self.table.values("time"))
        self._order = np.lexsort([self._times, self.keys])
        self._sorted_keys = self.keys[self._order]

    def between(
        self, side: str, contract: Contract, start: Instant, end: Instant
    ) -> Iterator[tuple[Instant, float]]:
        """In order of time, and those of one time in the order of their rows."""
        key, prices = self.key_of.get(contract, -1), self.table.numbers(side)
        rows = self._order[slice(*self._sorted_keys.searchsorted([key, key + 1]))]
        rows = rows[slice(*self._times[rows].searchsorted([start, end]))]
        rows = rows[prices[rows] > 0]
        return zip(self._times[rows].tolist(), prices[rows].tolist(), strict=True)


class Options:
    """Each table is None if the data lacks it."""

    def __init__(self, market: Market) -> None:
        self._market, self._horizon = market, market.horizon

    @staticmethod
    def of(market: Market) -> Options:
        return market.cached("options", lambda: Options(market))

    @cached_property
    def closes(self) -> Daily | None:
        table = self._market.table("options")
        return None if table is None else Daily(table, self._horizon)

    @cached_property
    def means(self) -> Daily | None:
        table = self._market.table("option_means")
        return None if table is None else Daily(table, self._horizon)

    @cached_property
    def quotes(self) -> Quotes | None:
        table = self._market.table("option_quotes")
        return None if table is None else Quotes(table, self._horizon)

    def strikes(self, underlying: str, kind: str, expiry: Day, day: Day) -> list[float]:
        """Those that any table has a row for, on or before a day."""
        return [strike for strike, first in self._listed.get((underlying, kind, expiry), ()) if first <= day]

    @cached_property
    def _listed(self) -> dict[tuple[str, str, Day], list[tuple[float, Day]]]:
        listed: dict[tuple[str, str, Day], list[tuple[float, Day]]] = {}
        for rows in filter(None, (self.closes, self.means, self.quotes)):
            for contract, first in rows.listings():
                listed.setdefault(contract[:3], []).append((contract.strike, first))
        return listed
