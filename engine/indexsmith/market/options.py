"""The tables of options: daily prices, quotes, and the means that were recorded from live quotes."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from indexsmith.days import LAST_DAY, Day, iso
from indexsmith.exact import Floats, Ints
from indexsmith.market.columns import LARGEST, Dated, full_dates, numbers_or_none, refuse, stamp
from indexsmith.market.contracts import Contract, read_contracts
from indexsmith.market.instants import DAY, Instant, full_instants
from indexsmith.market.market import Market
from indexsmith.market.series import History
from indexsmith.readers.table import Table


class _Rows:
    """A table with the columns that name an option, and prices in others."""

    def __init__(self, table: Table, days: Ints, horizon: Day) -> None:
        self.table, self.days, self.known = table, days, days <= horizon
        self.keys, contracts = read_contracts(table)
        self.contracts = contracts
        self.key_of = {contract: key for key, contract in enumerate(contracts)}
        self._prices: dict[str, Floats] = {}

    def prices(self, column: str) -> Floats:
        if column not in self._prices:
            prices = numbers_or_none(self.table, column)
            bad = self.known & ((prices < 0) | (prices > LARGEST))
            refuse(self.table, bad, lambda row: f"`{column}` is {prices[row]:g}", "A price is 0 or more.")
            self._prices[column] = prices
        return self._prices[column]

    def listings(self) -> Iterator[tuple[Contract, Day]]:
        """Each option with the first day on which it has a row."""
        firsts = np.full(len(self.contracts), LAST_DAY)
        np.minimum.at(firsts, self.keys[self.known], self.days[self.known])
        return zip(self.contracts, firsts.tolist(), strict=True)


class Daily(_Rows):
    """One value a column for an option and a day. Of a `log` the last row counts; others may not disagree."""

    def __init__(self, table: Table, horizon: Day, *, log: bool = False) -> None:
        self._log = log
        super().__init__(table, full_dates(table, "date"), horizon)
        self._sorted: dict[str, tuple[Ints, Ints]] = {}
        self._histories: dict[tuple[str, Contract], History] = {}

    def last(self, column: str, contract: Contract, day: Day) -> tuple[Day, float] | None:
        """An option's last value on or before a day, with its own day."""
        if (history := self._histories.get((column, contract))) is None:
            rows, keys = self._in_order(column)
            key = self.key_of.get(contract, -1)
            rows = rows[slice(*keys.searchsorted([key, key + 1]))]
            history = self._histories[column, contract] = History(self.days[rows], self.prices(column)[rows])
        return history.last(day)

    def _in_order(self, column: str) -> tuple[Ints, Ints]:
        def subject(row: int) -> str:
            return f"`{column}` of {self.contracts[self.keys[row]]} on {iso(self.days[row])}"

        if column not in self._sorted:
            prices = self.prices(column)
            wanted = self.known & ~np.isnan(prices)
            if self._log:
                rows = np.flatnonzero(wanted)[::-1]
                wanted = np.zeros(len(wanted), bool)
                wanted[rows[np.unique(stamp(self.keys[rows], self.days[rows]), return_index=True)[1]]] = True
            rows = Dated(self.table, self.keys, self.days, prices, wanted, subject).rows[1:]
            self._sorted[column] = rows, self.keys[rows]
        return self._sorted[column]


class Quotes(_Rows):
    """Best bids and asks. Each holds from its time until the next."""

    def __init__(self, table: Table, horizon: Day) -> None:
        self._times = full_instants(table, "time")
        super().__init__(table, self._times // DAY, horizon)
        self._order = np.lexsort([self._times, self.keys])
        self._sorted_keys = self.keys[self._order]

    def between(
        self, side: str, contract: Contract, start: Instant, end: Instant
    ) -> Iterator[tuple[Instant, float]]:
        """In order of time, and those of one time in the order of their rows."""
        key, prices = self.key_of.get(contract, -1), self.prices(side)
        rows = self._order[slice(*self._sorted_keys.searchsorted([key, key + 1]))]
        rows = rows[slice(*self._times[rows].searchsorted([start, end]))]
        rows = rows[self.known[rows] & (prices[rows] > 0)]
        return zip(self._times[rows].tolist(), prices[rows].tolist(), strict=True)


class Options:
    """Each table is read when it is first needed, and is None if the data has none."""

    def __init__(self, market: Market) -> None:
        self._tables, self._horizon = market.tables, market.horizon

    @staticmethod
    def of(market: Market) -> Options:
        return market.kept("options", lambda: Options(market))

    @cached_property
    def closes(self) -> Daily | None:
        table = self._tables.get("options")
        return None if table is None else Daily(table, self._horizon)

    @cached_property
    def means(self) -> Daily | None:
        table = self._tables.get("option_means")
        return None if table is None else Daily(table, self._horizon, log=True)

    @cached_property
    def quotes(self) -> Quotes | None:
        table = self._tables.get("option_quotes")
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
