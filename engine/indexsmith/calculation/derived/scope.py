"""The values behind the names of a derived index's formulas."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from math import fsum, sqrt
from statistics import median
from typing import TypeAlias

from indexsmith.calculation.derived.inputs import Inputs
from indexsmith.calculation.derived.options import OptionPrices
from indexsmith.calendar import Duration, Schedule
from indexsmith.days import Day, iso
from indexsmith.errors import DataError, Fault
from indexsmith.exact import round_half_up, shortened, written
from indexsmith.language import Scope, Thunk, Value
from indexsmith.language.windows import check_coverage, window_days
from indexsmith.market.contracts import Contract, contract_of
from indexsmith.rulebook import DerivedRules
from indexsmith.rulebook.derived import Averaging, Input

Observation: TypeAlias = tuple[Fraction, float]

_LARGEST = 10**100


@dataclass(frozen=True, eq=False)
class Context:
    """What the moments under one version of the rules share."""

    rules: DerivedRules
    schedule: Schedule
    inputs: Inputs
    options: OptionPrices
    base_date: Day
    daily: dict[object, dict[Day, Observation | None]] = field(default_factory=dict)
    """What the formulas inside trailing windows gave on earlier days."""
    warnings: dict[Fault, str] = field(default_factory=dict)
    """What formulas have reported since the last close, each with its topic."""


class DerivedScope(Scope):
    """A close, or a tick during the day. `given` values, such as the inputs' ticks, come first."""

    def __init__(
        self, context: Context, day: Day, state: Mapping[str, Value], given: Mapping[str, Value] = {}
    ) -> None:
        self.day, self.schedule, self.context = day, context.schedule, context
        self.state, self.given = state, given
        self._values = {"date": day, "intraday": given.get("intraday", False), **state}

    def get(self, name: str) -> Value:
        if (value := self._values.get(name)) is None:
            value = self._values[name] = self._find(name)
        return value

    def inputs_read(self) -> list[Input]:
        """The inputs whose values of this moment the formulas have asked for so far."""
        return [source for name, source in self.context.rules.inputs.items() if name in self._values]

    def _find(self, name: str) -> Value:
        rules = self.context.rules
        if name in self.given:
            return self.given[name]
        if name == "level":
            return shortened(rules.level.evaluate(self))
        if name == "published":
            return round_half_up(self.get("level"), rules.places)
        if name in rules.inputs:
            return self.context.inputs.value(rules.inputs[name], self.day)
        return self.context.base_date if name == "base_date" else None

    def at(self, day: Day) -> DerivedScope:
        return self if day == self.day else DerivedScope(self.context, day, {})

    def remedy(self, name: str, index: tuple[int, ...] | None) -> str:
        if name.endswith("_over"):
            return "Give its inputs earlier values, or start later with --start and --level."
        return super().remedy(name, index)

    def warn(self, fault: Fault, topic: str) -> None:
        self.context.warnings[fault] = topic

    def _known(self, value: Thunk, window: Duration, step: Duration | None) -> list[Observation]:
        """`value` on the days of a trailing window on which it is known."""
        daily, days = (
            self.context.daily.setdefault(value.run, {}),
            window_days(value.frame, window, step).tolist(),
        )
        ticking = self._values["intraday"]  # the day's own value is not final, and is not kept
        for day in days[:-1] if ticking else days:
            if day not in daily:
                daily[day] = _observed(value, self.at(day))
        found = [*map(daily.get, days[:-1]), _observed(value, self)] if ticking else [*map(daily.get, days)]
        known = list(filter(None, found))
        if len(known) < len(days) and value.call.name != "count_over":  # which is how a rule tests for gaps
            before = self.at(self.schedule.calendar.shift(days[0], -1))
            begins_late = found[0] is None and _observed(value, before) is None
            check_coverage(value, days, len(known), strictly=begins_late)
        return known

    # The functions that rulebook.derived_vocabulary declares

    def sum_over(self, value: Thunk, window: Duration, step: Duration | None = None) -> Fraction:
        return sum((exact for exact, _ in self._known(value, window, step)), Fraction(0))

    def count_over(self, value: Thunk, window: Duration, step: Duration | None = None) -> Fraction:
        return Fraction(len(self._known(value, window, step)))

    def mean_over(self, value: Thunk, window: Duration, step: Duration | None = None) -> Fraction | None:
        count = self.count_over(value, window, step)
        return self.sum_over(value, window, step) / count if count else None

    def median_over(self, value: Thunk, window: Duration, step: Duration | None = None) -> Fraction | None:
        numbers = [exact for exact, _ in self._known(value, window, step)]
        return median(numbers) if numbers else None

    def highest_over(self, value: Thunk, window: Duration, step: Duration | None = None) -> Fraction | None:
        return max((exact for exact, _ in self._known(value, window, step)), default=None)

    def lowest_over(self, value: Thunk, window: Duration, step: Duration | None = None) -> Fraction | None:
        return min((exact for exact, _ in self._known(value, window, step)), default=None)

    def stdev_over(self, value: Thunk, window: Duration, step: Duration | None = None) -> Fraction | None:
        numbers = [number for _, number in self._known(value, window, step)]
        if len(numbers) < 2:
            return None
        mean = fsum(numbers) / len(numbers)
        return written(sqrt(fsum([(number - mean) ** 2 for number in numbers]) / (len(numbers) - 1)))

    def last_day_when(self, condition: Thunk, window: Duration) -> Day | None:
        calendar = self.schedule.calendar
        first = max(calendar.add(self.day, -window) + 1, calendar.first)
        for day in reversed(calendar.between(first, self.day).tolist()):
            holds, lacking = condition.tried(self.at(day))
            if not lacking and holds:
                return int(day)
        return None

    def option(self, underlying: str, kind: str, expiry: Day, strike: Fraction) -> str:
        return str(Contract(underlying, kind, expiry, _float(strike, self)))

    def highest_strike(self, *terms: Value) -> Fraction:
        return max(self._strikes(*terms))

    def lowest_strike(self, *terms: Value) -> Fraction:
        return min(self._strikes(*terms))

    def option_price(self, option: str) -> Value:
        if option in self.given:  # as recorded with a reset
            return self.given[option]
        return self.context.options.price(self._contract(option), self._trading_day())

    def inclusion_price(self, option: str, side: str) -> Fraction:
        contract = self._contract(option)
        return self.context.options.inclusion_price(contract, side, self._averaging(contract), self.day)

    def inclusion_pending(self, option: str) -> bool:
        contract = self._contract(option)
        return self.context.options.is_pending(contract, self._averaging(contract), self.day)

    def _strikes(
        self, underlying: str, kind: str, expiry: Day, low: Fraction, high: Fraction
    ) -> list[Fraction]:
        return self.context.options.strikes(underlying, kind, expiry, low, high, self.day)

    def _trading_day(self) -> Day:
        return self.schedule.calendar.on_or_before(self.day)

    def _contract(self, option: str) -> Contract:
        if contract := contract_of(option):
            return contract
        cause = f"`{option}` is not the id of an option, on {iso(self.day)}."
        raise DataError(cause, "Make the id with `option(...)`.", self.context.rules.level.location)

    def _averaging(self, contract: Contract) -> Averaging | None:
        sources = (each for each in self.context.rules.inputs.values() if each.series == contract.underlying)
        return next((each.averaging for each in sources if each.averaging), None)


def _observed(value: Thunk, moment: DerivedScope) -> Observation | None:
    number, lacking = value.tried(moment)
    return None if lacking else (number, _float(number, moment))


def _float(number: Fraction, moment: DerivedScope) -> float:
    if abs(number.numerator) > number.denominator * _LARGEST:
        cause = f"a formula gives an absurdly large number on {iso(moment.day)}."
        raise DataError(cause, "Check the data and the formulas.", moment.context.rules.level.location)
    return number.numerator / number.denominator
