"""The latest price of everything that can tick."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable
from typing import TypeAlias

import numpy as np

from indexsmith.days import Day
from indexsmith.exact import Floats, Ints, Labels, Num
from indexsmith.market.currencies import PIVOT, Rates
from indexsmith.market.instants import Instant
from indexsmith.market.market import Market

Watcher: TypeAlias = Callable[[Instant, float], None]

SPARE_SLOTS = 50_000
"""For the ids of options, which are first met in the feed."""


def pair(currency: str) -> str:
    """An id of a currency's rate that no instrument is likely to have."""
    return f"{PIVOT}/{currency}"


def forward_id(currency: str, tenor: str) -> str:
    return f"{currency}:{tenor}"


class LatestPrices:
    """Each id has a slot; the first are those of `ids`, in order. A price is 0 until its first tick."""

    def __init__(self, ids: Iterable[str], currencies: Iterable[str]) -> None:
        self.slots = {id_: slot for slot, id_ in enumerate(dict.fromkeys(ids))}
        for currency in currencies:
            self.slots.setdefault(currency, self.slots.setdefault(pair(currency), len(self.slots)))
        size = len(self.slots) + SPARE_SLOTS
        self.prices = array("d", bytes(8 * size))
        self.view: Floats = np.frombuffer(self.prices)
        """The same memory as `prices`. One is the faster to write, and the other to read."""
        self.times: list[Instant] = [0] * size
        self.watchers: list[tuple[Watcher, ...]] = [()] * size

    def add(self, id_: str, spelling: str) -> int | None:
        """The slot of an id, under another spelling too. None if there is no room."""
        if len(self.slots) + 2 > len(self.prices):
            return None
        return self.slots.setdefault(spelling, self.slots.setdefault(id_, len(self.slots)))

    def price(self, id_: str) -> float:
        return self.prices[self.slots[id_]] if id_ in self.slots else 0.0

    def watch(self, id_: str, watcher: Watcher) -> None:
        self.watchers[self.slots[id_]] += (watcher,)


class LiveRates(Rates):
    """The rates of one day: each currency's latest tick, or else its last close."""

    def __init__(self, market: Market, latest_prices: LatestPrices) -> None:
        super().__init__(market.rates.table, market.horizon)
        self._closes, self._latest_prices = market.rates, latest_prices
        self._slots = np.array(
            [slot for id_, slot in latest_prices.slots.items() if id_.startswith(pair(""))], int
        )
        self._last: dict[tuple[str, int], float] = {}
        self._factors: dict[tuple[tuple[str, ...], str, int], tuple[bytes, Floats]] = {}

    def version(self) -> bytes:
        """It changes whenever a rate does."""
        return bytes(self._latest_prices.view[self._slots])

    def factors(self, sources: tuple[str, ...], target: str, max_age: int, version: bytes) -> Floats:
        """What one unit of each of some currencies is in another. Many baskets ask for the same."""
        key = sources, target, max_age
        if key not in self._factors or self._factors[key][0] != version:
            units, names = Num.full(len(sources), 1), (Labels.of(sources), Labels.of([target]))
            self._factors[key] = version, self.convert(units, *names, self._horizon, max_age).value
        return self._factors[key][1]

    def per_pivot(self, currencies: list[str], days: Ints | Day, columns: Ints, max_age: int) -> Floats:
        rates = [
            (name != PIVOT and self._latest_prices.price(pair(name))) or self._close(name, max_age)
            for name in currencies
        ]
        return np.array(rates)[columns]

    def _close(self, name: str, max_age: int) -> float:
        if (name, max_age) not in self._last:
            rate = self._closes.per_pivot([name], self._horizon, np.zeros(1, int), max_age)
            self._last[name, max_age] = float(rate[0])
        return self._last[name, max_age]
