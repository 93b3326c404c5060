"""Any series, and spot and forward rates, during the day."""

from __future__ import annotations

from fractions import Fraction

from indexsmith.calculation.derived.quotes import Quote, Quotes
from indexsmith.calendar import Calendar, Duration
from indexsmith.days import Day
from indexsmith.exact import written
from indexsmith.live.latest_prices import LatestPrices, forward_id, pair
from indexsmith.market.market import Market


class LiveQuotes(Quotes):
    """The latest tick, or else the last close. A forward without a tick keeps its distance from the spot."""

    def __init__(self, market: Market, calendar: Calendar, day: Day, latest_prices: LatestPrices) -> None:
        super().__init__(market, calendar)
        self._day, self._latest_prices = day, latest_prices
        self.asked: dict[str, Fraction] = {}
        """The values that formulas have taken since it was last cleared."""
        self.has_ticked = False
        """Whether one of them is the tick of a series."""

    def clear(self) -> None:
        self.asked.clear()
        self.has_ticked = False

    def value(self, quote: Quote, day: Day, max_age: Duration | None) -> Fraction:
        if day != self._day:
            return super().value(quote, day, max_age)
        value = self.asked[str(quote)] = self._latest(quote, max_age)
        return value

    def _latest(self, quote: Quote, max_age: Duration | None) -> Fraction:
        ids = {"series": quote.name, "spot": pair(quote.name), "forward": forward_id(quote.name, quote.tenor)}
        if tick := self._latest_prices.price(ids[quote.kind]):
            self.has_ticked |= quote.kind == "series"
            return written(tick)
        last_close = self._calendar.shift(self._day, -1)
        value = super().value(quote, last_close, max_age)
        if quote.kind == "forward" and (spot := self._latest_prices.price(ids["spot"])):
            value += written(spot) - super().value(Quote("spot", quote.name), last_close, max_age)
        return value
