"""A derived index through time."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby
from typing import Any

import numpy as np

from indexsmith.calculation.derived.inputs import Inputs
from indexsmith.calculation.derived.moment import Moment, Setting
from indexsmith.calculation.derived.options import OptionPrices
from indexsmith.calculation.job import Job, Key, State
from indexsmith.calculation.records import Noted, Published, Record, Warned
from indexsmith.days import Day, iso, to_day
from indexsmith.errors import DataError, Fault
from indexsmith.exact import Labels, Num, shortened
from indexsmith.language import Value
from indexsmith.language.printing import printed
from indexsmith.market.market import Market
from indexsmith.market.series import History
from indexsmith.rulebook import DerivedRules
from indexsmith.rulebook.derived import Trigger

_MOST_REPEATS = 100  # of one trigger at one moment


@dataclass(frozen=True, eq=False)
class Evaluated(Record):
    """The close whose `level` is published."""

    moment: Moment


@dataclass(frozen=True, eq=False)
class Fired(Record):
    trigger: Trigger
    moment: Moment
    """Before the update."""
    updates: Mapping[str, Value]


class Recurrence:
    """`levels` has the published levels of the indices that are inputs."""

    def __init__(
        self, job: Job, market: Market, state: State | None = None, levels: Mapping[Key, History] = {}
    ) -> None:
        self.job, self.series, self.market = job, job.series, market
        self.calendar = job.series.methodology.calendar
        self.inputs = Inputs(job, market, levels, state["measured"] if state else {})
        self.options = OptionPrices(market)
        self.day = to_day(state["day"]) if state else job.first_day
        self.variables: dict[str, Value] = {}
        self._settings: dict[DerivedRules, Setting] = {}
        self.level = job.opening.level if job.opening else job.series.methodology.base.level
        self._begun = state is not None
        if state:
            self.level = Fraction(state["level"])
            self.variables = {
                name: _UNPACK[kind](value) for name, (kind, value) in state["variables"].items()
            }

    def last_day(self) -> Day:
        """The last day that any input which each day needs reaches."""
        inputs = self.setting(self.series.starts[-1]).rules.inputs.values()
        daily = [source for source in inputs if not source.max_age] or inputs
        return max([self.day, *map(self.inputs.last_day, daily)])

    def state(self) -> State:
        variables = {name: _packed(value) for name, value in self.variables.items()}
        return {
            "day": iso(self.day),
            "level": str(self.level),
            "variables": variables,
            "measured": self.inputs.states(),
        }

    def setting(self, day: Day) -> Setting:
        rules = self.series.at(day)
        assert isinstance(rules, DerivedRules)
        if rules not in self._settings:
            self._settings[rules] = Setting(rules, self.series.schedule(rules), self.inputs, self.options)
        return self._settings[rules]

    def advance(self, until: Day) -> Iterator[Record]:
        """Calculate every day after the last one, up to `until`."""
        for rules in (rules for rules in self.series.versions if isinstance(rules, DerivedRules)):
            for source in (source for source in rules.inputs.values() if source.measure):
                self.inputs.measure(source, until)
        closes: list[Moment] = []
        if not self._begun:
            self._begun = True
            self.declare(self.setting(self.day))
            closes.append(Moment(self.setting(self.day), self.day, self.variables, {"level": self.level}))
            yield Evaluated(closes[-1])
        for day in self.calendar.between(self.day + 1, until).tolist():
            self.declare(setting := self.setting(day))
            moment = yield from self.settle(Moment(setting, day, self.variables))
            closes.append(moment)
            yield Evaluated(moment)
            yield from self._close(moment)
        yield from _published(closes)

    def declare(self, setting: Setting) -> None:
        """Start the variables that have no value yet, at the last close."""
        for name, start in setting.rules.state.items():
            if name not in self.variables:
                value = start.one(Moment(setting, self.day, self.variables, {"level": self.level}))
                self.variables = {**self.variables, name: value}

    def settle(self, moment: Moment) -> Generator[Record, None, Moment]:
        """Fire the triggers that come before the level, and return the moment after them."""
        for trigger in moment.setting.rules.triggers:
            repeats = 0
            while trigger.before_level and trigger.when and trigger.when.one(moment):
                if (repeats := repeats + 1) > _MOST_REPEATS:
                    cause = f"`{trigger.name}` fires more than {_MOST_REPEATS} times on {iso(moment.day)}."
                    raise DataError(
                        cause,
                        "Check the day's data, and that the update ends the condition.",
                        trigger.when.location,
                    )
                yield from self._fire(trigger, moment)
                moment = Moment(moment.setting, moment.day, self.variables, moment.given)
        if moment.get("level") < 0:
            cause = f"the level would be {printed(moment.get('level'), 'number')} on {iso(moment.day)}."
            raise DataError(
                cause,
                "Check the day's data, or floor the formula with `max`.",
                moment.setting.rules.level.location,
            )
        return moment

    def _close(self, moment: Moment) -> Iterator[Record]:
        self.day, self.level = moment.day, moment.get("level")
        for trigger in moment.setting.rules.triggers:
            if not trigger.before_level and (not trigger.when or trigger.when.one(moment)):
                yield from self._fire(trigger, moment)
                moment = Moment(
                    moment.setting, moment.day, self.variables, {**moment.given, "level": self.level}
                )

    def _fire(self, trigger: Trigger, moment: Moment) -> Iterator[Record]:
        updates = {name: formula.one(moment) for name, formula in trigger.set.items()}
        updates = {
            name: shortened(value) if isinstance(value, Fraction) else value
            for name, value in updates.items()
        }
        if trigger.report is not None:
            values = (
                f"{name} = {printed(each.one(moment), each.kind)}" for name, each in trigger.report.items()
            )
            yield Noted(moment.day, trigger.name, "", "; ".join(values))
        if trigger.warning and not moment.get("intraday"):
            yield Warned(
                moment.day, Fault(f"{trigger.name} on {iso(moment.day)}.", trigger.warning), trigger.name
            )
        self.variables = {**self.variables, **updates}
        yield Fired(trigger, moment, updates)


def _published(closes: list[Moment]) -> Iterator[Published]:
    for places, group in groupby(closes, lambda moment: moment.setting.rules.places):
        moments = list(group)
        days = np.array([moment.day for moment in moments], np.int32)
        levels = Num.from_fractions(moment.get("published") for moment in moments)
        yield Published(days, levels, Labels(np.zeros(len(days), np.int32), ["A"]), places)


def _packed(value: Value) -> tuple[str, str | bool]:
    if isinstance(value, bool | str):
        return ("condition" if isinstance(value, bool) else "text"), value
    return ("number", str(value)) if isinstance(value, Fraction) else ("date", iso(value))


_UNPACK: dict[str, Callable[[Any], Value]] = {
    "number": Fraction,
    "date": to_day,
    "condition": bool,
    "text": str,
}
