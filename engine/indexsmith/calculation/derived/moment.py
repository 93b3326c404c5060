"""The values behind the names of a derived index's formulas."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from indexsmith.calculation.derived.inputs import Inputs
from indexsmith.calculation.derived.options import OptionPrices
from indexsmith.calendar import Duration, Schedule
from indexsmith.days import Day, iso
from indexsmith.errors import DataError
from indexsmith.exact import Num, round_half_up, shortened
from indexsmith.language import Scope, Thunk, Value
from indexsmith.language.operations import single
from indexsmith.market.contracts import Contract, contract_of
from indexsmith.rulebook import DerivedRules
from indexsmith.rulebook.derived import Averaging


@dataclass(frozen=True, eq=False)
class Setting:
    """What the moments under one version of the rules share."""

    rules: DerivedRules
    schedule: Schedule
    inputs: Inputs
    options: OptionPrices
    daily: dict[tuple[object, Day], Fraction | None] = field(default_factory=dict)
    """What the formulas inside trailing windows gave on earlier days."""


class Moment(Scope):
    """A close, or a tick during the day. `given` values, such as the inputs' ticks, come first."""

    def __init__(
        self, setting: Setting, day: Day, state: Mapping[str, Value], given: Mapping[str, Value] = {}
    ) -> None:
        self.day, self.schedule, self.setting = day, setting.schedule, setting
        self.state, self.given = state, given
        self._values = {"date": day, "intraday": False, **state, **given}

    def get(self, name: str) -> Value:
        if name not in self._values:
            self._values[name] = self._find(name)
        return self._values[name]

    def _find(self, name: str) -> Value:
        rules = self.setting.rules
        if name == "level":
            return shortened(rules.level.one(self))
        if name == "published":
            return round_half_up(self.get("level"), rules.places)
        return self.setting.inputs.value(rules.inputs[name], self.day) if name in rules.inputs else None

    def at(self, day: Day) -> Moment:
        return Moment(self.setting, day, {})

    def over(self, value: Thunk, window: Duration) -> Num:
        calendar, daily = self.schedule.calendar, self.setting.daily
        days = calendar.between(calendar.add(self.day, -window) + 1, self.day).tolist()
        for day in (day for day in days if (value.run, day) not in daily):
            number, lacking = value.tried(self.at(day))
            daily[value.run, day] = None if np.any(lacking) else single(number)
        return Num.from_fractions(daily[value.run, day] for day in days).rearranged(np.atleast_2d)

    # The functions that rulebook.derived_words declares

    def option(self, underlying: str, kind: str, expiry: Value, strike: Value) -> str:
        return str(Contract(underlying, kind, single(expiry), float(single(strike))))

    def highest_strike(self, *terms: Value) -> Fraction:
        return max(self._strikes(*map(single, terms)))

    def lowest_strike(self, *terms: Value) -> Fraction:
        return min(self._strikes(*map(single, terms)))

    def option_price(self, option: str) -> Fraction:
        return self.setting.options.price(self._contract(option), self._trading_day())

    def inclusion_price(self, option: str, side: str) -> Fraction:
        contract = self._contract(option)
        return self.setting.options.inclusion_price(contract, side, self._averaging(contract), self.day)

    def inclusion_pending(self, option: str) -> bool:
        contract = self._contract(option)
        return self.setting.options.is_pending(contract, self._averaging(contract), self.day)

    def _strikes(
        self, underlying: str, kind: str, expiry: Day, low: Fraction, high: Fraction
    ) -> list[Fraction]:
        return self.setting.options.strikes(underlying, kind, expiry, low, high, self.day)

    def _trading_day(self) -> Day:
        return self.schedule.calendar.on_or_before(self.day)

    def _contract(self, option: str) -> Contract:
        if contract := contract_of(option):
            return contract
        cause = f"`{option}` is not the id of an option, on {iso(self.day)}."
        raise DataError(cause, "Make the id with `option(...)`.", self.setting.rules.level.location)

    def _averaging(self, contract: Contract) -> Averaging | None:
        sources = (each for each in self.setting.rules.inputs.values() if each.series == contract.underlying)
        return next((each.averaging for each in sources if each.averaging), None)
