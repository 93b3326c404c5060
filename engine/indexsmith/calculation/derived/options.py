"""What the functions of options find in the data."""

from __future__ import annotations

from fractions import Fraction

from indexsmith.calculation.derived.averaging import Mean, Window, window
from indexsmith.days import Day, iso
from indexsmith.errors import Location
from indexsmith.exact import fixed, written
from indexsmith.language import Missing
from indexsmith.market.contracts import SIDES, Contract
from indexsmith.market.instants import DAY
from indexsmith.market.market import Market
from indexsmith.market.options import Options
from indexsmith.market.suspensions import Span, suspensions, touch
from indexsmith.rulebook.derived import Averaging


class OptionPrices:
    """Raises `Missing`, which names the option and the date."""

    def __init__(self, market: Market) -> None:
        self.market, self._options = market, Options.of(market)

    def strikes(
        self, underlying: str, kind: str, expiry: Day, low: Fraction, high: Fraction, day: Day
    ) -> list[Fraction]:
        listed = map(written, self._options.strikes(underlying, kind, expiry, day))
        if strikes := [strike for strike in listed if low <= strike <= high]:
            return strikes
        raise self._missing(
            f"there is no {kind} on {underlying} that expires on {iso(expiry)} with a strike "
            f"from {fixed(low, 4, 0)} to {fixed(high, 4, 0)}, on {iso(day)}.",
            "Add a row for it to the table `options`.",
        )

    def price(self, contract: Contract, day: Day) -> Fraction:
        closes = self._options.closes
        found = closes.last("price", contract, day) if closes else None
        if found and found[0] == day:
            return written(found[1])
        if touch(self.suspensions(contract), day * DAY, (day + 1) * DAY):
            return self.latest(contract, day)
        last = f" Its last is of {iso(found[0])}." if found else ""
        raise self._missing(
            f"the option {contract} has no price on {iso(day)}.{last}",
            "Add it to the table `options`, or the day's suspension to the table `suspensions`.",
        )

    def latest(self, contract: Contract, day: Day) -> Fraction:
        """The last price, however old. An option that has had none has that at which it was included."""
        closes, means = self._options.closes, self._options.means
        columns = [(closes, "price"), (closes, "inclusion_price"), *((means, side) for side in SIDES)]
        for table, column in columns:
            if table and (found := table.last(column, contract, day)):
                return written(found[1])
        cause = f"the option {contract} has no price on or before {iso(day)}."
        raise self._missing(cause, "Add one to the table `options`.")

    def inclusion_price(self, contract: Contract, side: str, rule: Averaging | None, day: Day) -> Fraction:
        if (known := self._known(contract, side, day)) is not None:
            return known
        remedy = "Give `inclusion_price` in the table `options`"
        if rule and (within := self.window(contract, rule, day)):
            mean, quotes = Mean(), self._options.quotes
            for time, price in quotes.between(side, contract, within.since, within.end) if quotes else ():
                mean.add(time, price, within)
            if (value := mean.value(within, rule.places)) is not None:
                return value
            remedy += f", or its {side}s in the table `option_quotes`"
        raise self._missing(f"the option {contract} has no inclusion price on {iso(day)}.", f"{remedy}.")

    def is_pending(self, contract: Contract, rule: Averaging | None, day: Day) -> bool:
        if rule is None or self.window(contract, rule, day):
            return False
        return all(self._known(contract, side, day) is None for side in SIDES)

    def suspensions(self, contract: Contract) -> list[Span]:
        return suspensions(self.market, contract.underlying, str(contract))

    def window(self, contract: Contract, rule: Averaging, day: Day) -> Window | None:
        return window(rule, day, self.suspensions(contract))

    def _known(self, contract: Contract, side: str, day: Day) -> Fraction | None:
        """An inclusion price that is given, or else a mean that was recorded."""
        for table, column in ((self._options.closes, "inclusion_price"), (self._options.means, side)):
            if table and (found := table.last(column, contract, day)) and found[0] == day:
                return written(found[1])
        return None

    def _missing(self, cause: str, remedy: str) -> Missing:
        closes = self._options.closes
        return Missing(cause, remedy, Location(closes.table.file if closes else self.market.origin))
