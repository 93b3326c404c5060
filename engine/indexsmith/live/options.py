"""Options during the day: their latest prices, suspensions, and the averaging of their quotes."""

from __future__ import annotations

from collections import defaultdict
from fractions import Fraction
from functools import partial

from indexsmith.calculation.derived.averaging import Mean, Window, window
from indexsmith.calculation.derived.options import OptionPrices
from indexsmith.days import Day, iso
from indexsmith.errors import DataError, Fault
from indexsmith.exact import fixed, written
from indexsmith.language import Missing
from indexsmith.live.diagnostics import Diagnostics
from indexsmith.live.latest_prices import LatestPrices
from indexsmith.market.contracts import SIDES, Contract, contract_of
from indexsmith.market.instants import DAY, NEVER, SECOND, Instant, iso_time, on_clock
from indexsmith.market.market import Market
from indexsmith.market.suspensions import Span, suspensions
from indexsmith.rulebook import DerivedRules
from indexsmith.rulebook.derived import Averaging

_MOST_SUSPENSIONS = 1000  # of one id on one day


class LiveOptions(OptionPrices):
    """`folder` has the data folder up to the day, without what an earlier session of the day recorded."""

    def __init__(
        self, market: Market, folder: Market, day: Day, latest_prices: LatestPrices, diagnostics: Diagnostics
    ) -> None:
        super().__init__(market)
        self._folder = folder
        self.latest_prices, self._day, self._diagnostics = latest_prices, day, diagnostics
        self.now: Instant = 0
        self.asked: dict[str, Fraction] = {}
        """The prices that formulas have taken since it was last cleared."""
        self._rules: dict[str, Averaging] = {}
        self._wanted: set[str] = set()
        """The underlyings whose means the close will need."""
        self._means: dict[Contract, dict[str, Mean]] = {}
        self._unrecorded: dict[Contract, None] = {}
        self._suspended: dict[str, list[Span]] = defaultdict(list)
        self._windows: dict[Contract, Window | None] = {}

    def expect(self, rules: DerivedRules, eventful: bool) -> None:
        """Average the quotes as some rules say. On a day with an event of theirs the means are recorded."""
        for source in rules.inputs.values():
            if source.series and source.averaging:
                if self._rules.setdefault(source.series, source.averaging) != source.averaging:
                    cause = f"another index averages the quotes of options on {source.series} differently."
                    raise DataError(cause, "Run the two apart, each with its own store.", source.location)
                if eventful:
                    self._wanted.add(source.series)

    def minutes(self) -> set[Instant]:
        """The times at which to look for windows that have ended."""
        return {
            on_clock(self._day, second, rule.zone)
            for rule in self._rules.values()
            for second in range(rule.start, rule.trading_ends + 1, 60)
        }

    # The feed

    def admit(self, text: str) -> int | None:
        """The slot for the first tick of an option or of its quotes. None if the text names no such thing."""
        stem, _, side = text.rpartition(":")
        contract = contract_of(stem if side in SIDES else text) if stem else None
        if contract is None or contract.underlying not in self.latest_prices.slots:
            return None
        id_ = f"{contract}:{side}" if side in SIDES else str(contract)
        is_new, slot = id_ not in self.latest_prices.slots, self.latest_prices.add(id_, text)
        if slot is not None and is_new and side in SIDES and contract.underlying in self._wanted:
            mean = self._means.setdefault(contract, {})[side] = Mean()
            self._unrecorded[contract] = None
            self.latest_prices.watch(id_, partial(self._on_quote, contract, mean))
        return slot

    def _on_quote(self, contract: Contract, mean: Mean, time: Instant, price: float) -> None:
        mean.add(time, price, within := self._window(contract))
        if within and time < within.end:  # if the mean is recorded already, this quote has come late
            self._unrecorded[contract] = None

    def suspend(self, id_: str, time: Instant) -> bool:
        """False if it is suspended already."""
        spans = self._suspended[id_]
        if (spans and spans[-1][1] == NEVER) or len(spans) >= _MOST_SUSPENSIONS:
            return False
        spans.append((time, NEVER))
        self._windows.clear()
        self._record_suspension(id_, time, (self._day + 1) * DAY - SECOND)
        return True

    def resume(self, id_: str, time: Instant) -> bool:
        """False if it is not suspended."""
        if not (spans := self._suspended.get(id_)) or spans[-1][1] != NEVER:
            return False
        spans[-1] = spans[-1][0], time
        self._windows.clear()
        self._record_suspension(id_, *spans[-1])
        return True

    def _record_suspension(self, id_: str, start: Instant, end: Instant) -> None:
        row = {"id": id_, "from": iso_time(start, "UTC"), "to": iso_time(max(start, end), "UTC")}
        self._diagnostics.record("suspensions", [row])

    def record_means(self, now: Instant, heard: Instant) -> None:
        """Those whose window has ended by `now`. A feed that broke off must have been `heard` within it."""
        rows = []
        for contract in list(self._unrecorded):
            if (within := self._window(contract)) and within.end <= now and within.start <= heard:
                del self._unrecorded[contract]
                places, terms = self._rules[contract.underlying].places, str(contract).rsplit(":", 3)
                means = {side: mean.value(within, places) for side, mean in self._means[contract].items()}
                if cells := {side: fixed(mean, places) for side, mean in means.items() if mean is not None}:
                    rows.append(dict(zip(Contract._fields, terms, strict=True)) | cells)
        self._diagnostics.record("option_means", rows)

    def close(self) -> None:
        for underlying in sorted(self._wanted - {contract.underlying for contract in self._means}):
            cause = f"no bid or ask of an option on {underlying} has come, so there is no inclusion price."
            self._diagnostics.report(Fault(cause, "Give it in the table `options` before the evening's run."))

    # What formulas ask

    def price(self, contract: Contract, day: Day) -> Fraction:
        if day != self._day:
            return super().price(contract, day)
        tick = self.latest_prices.price(id_ := str(contract))
        self.asked[id_] = written(tick) if tick else self.latest(contract, day)
        return self.asked[id_]

    def inclusion_price(self, contract: Contract, side: str, rule: Averaging | None, day: Day) -> Fraction:
        if day != self._day:
            return super().inclusion_price(contract, side, rule, day)
        if (mean := self._mean(contract, side)) is None:
            cause = f"the option {contract} has no mean of its {side}s on {iso(day)}."
            raise Missing(cause, f"Send them as ticks of {contract}:{side}.")
        return mean

    def is_pending(self, contract: Contract, rule: Averaging | None, day: Day) -> bool:
        if day != self._day:
            return super().is_pending(contract, rule, day)
        if rule:
            self._wanted.add(contract.underlying)
        return all(self._mean(contract, side) is None for side in SIDES)

    def suspensions(self, contract: Contract) -> list[Span]:
        ids = contract.underlying, str(contract)
        listed = (span for span in suspensions(self._folder, *ids) if span[0] // DAY == self._day)
        commanded = (span for id_ in ids for span in self._suspended.get(id_, ()))
        return sorted([*super().suspensions(contract), *listed, *commanded])

    def _window(self, contract: Contract) -> Window | None:
        if contract not in self._windows:
            rule = self._rules[contract.underlying]
            self._windows[contract] = window(rule, self._day, self.suspensions(contract))
        return self._windows[contract]

    def _mean(self, contract: Contract, side: str) -> Fraction | None:
        mean = self._means.get(contract, {}).get(side)
        if mean is None or not (within := self._window(contract)) or self.now < within.end:
            return None
        return mean.value(within, self._rules[contract.underlying].places)
