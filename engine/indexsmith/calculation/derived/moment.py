"""The values behind the names of a derived index's formulas."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from indexsmith.calculation.derived.inputs import Inputs
from indexsmith.calendar import Duration, Schedule
from indexsmith.days import Day
from indexsmith.exact import Num, round_half_up, shortened
from indexsmith.language import Scope, Thunk, Value
from indexsmith.language.operations import single
from indexsmith.rulebook import DerivedRules


@dataclass(frozen=True, eq=False)
class Setting:
    """What the moments under one version of the rules share."""

    rules: DerivedRules
    schedule: Schedule
    inputs: Inputs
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
