"""What one series publishes, when, and under which label."""

from __future__ import annotations

import json
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, Protocol

from indexsmith.days import Day
from indexsmith.exact import fixed
from indexsmith.language import Scope
from indexsmith.market.instants import SECOND, Instant, on_clock, to_time
from indexsmith.rulebook import Series


@dataclass(frozen=True, slots=True)
class LiveLevel:
    """A level during the day. Its `label` is `A` (official), `I` (indicative) or `U` (unchecked)."""

    time: datetime
    index: str
    variant: str
    level: Decimal
    label: str

    def json(self) -> str:
        """One line of JSON, with the level at its published places."""
        names = f'"index": {json.dumps(self.index)}, "variant": "{self.variant}"'
        time = self.time.isoformat()
        return f'{{"time": "{time}", {names}, "level": {self.level:f}, "label": "{self.label}"}}'


class Reading(NamedTuple):
    level: Fraction
    """Rounded."""
    official: bool
    unchecked: bool = False


class Source(Protocol):
    last_close: Fraction

    def read(self, time: Instant) -> Reading: ...

    def rests_on_unchecked(self) -> bool:
        """Whether an index that it follows stands at an unchecked level."""


def publication_times(series: Series, day: Day) -> list[Instant]:
    """From the start of the hours to their end, both included. Empty for a series of the close only."""
    rules = series.at(day)
    if not (hours := rules.hours):
        return []
    early = hours.early_event and series.schedule(rules).falls_on(hours.early_event, day)
    start, end = (
        on_clock(day, each, hours.zone) for each in (hours.start, hours.early_end if early else hours.end)
    )
    return [*range(start, end, hours.every * SECOND), end]


class Publisher:
    """A level is unchecked if it lies too far from the reference, or rests on another that is unchecked.

    The reference is the last level published or, with `hold_unchecked`, the last that was near enough or
    confirmed.
    """

    def __init__(
        self, series: Series, day: Day, source: Source, times: list[Instant], hold_unchecked: bool = False
    ) -> None:
        self.series, self.source, self.times, self._holds = series, source, times, hold_unchecked
        rules = series.at(day)
        self._places, self.zone = rules.places, rules.hours.zone if rules.hours else "UTC"
        limit = rules.hours and rules.hours.unchecked
        self._limit: Fraction | None = limit.one(Scope(day, series.schedule(rules))) if limit else None
        self._reference = source.last_close
        self._time: Instant = 0
        self._last = Reading(source.last_close, official=False)
        self._has_jumped = False
        """Whether the last level is unchecked for its own move."""
        self._unconfirmed: tuple[Instant, Reading] | None = None

    def is_open(self, time: Instant) -> bool:
        return bool(self.times) and self.times[0] <= time <= self.times[-1]

    def read(self, time: Instant) -> Reading:
        """What an index that follows this one takes. Outside the hours that is the last level published."""
        if time == self._time or (self.times and not self.is_open(time)):
            return self._last
        reading = self.source.read(time)
        return reading._replace(unchecked=True) if self._jumps_to(reading.level) else reading

    def publish(self, time: Instant) -> LiveLevel:
        reading = self.source.read(time)
        self._has_jumped = self._jumps_to(reading.level)
        if self._has_jumped:
            reading = reading._replace(unchecked=True)
        if not (self._has_jumped and self._holds):
            self._reference = reading.level
        if reading.unchecked or self._holds:
            self._unconfirmed = (time, reading) if reading.unchecked else None
        self._time, self._last = time, reading
        return self._line(time, reading)

    def confirm(self) -> LiveLevel | None:
        """The last unchecked level again, with its proper label."""
        if not self._unconfirmed:
            return None
        (time, reading), self._unconfirmed = self._unconfirmed, None
        reading = reading._replace(unchecked=False)
        if time == self._time:
            self._last, self._reference = reading, reading.level
        return self._line(time, reading)

    def follow_confirmation(self) -> LiveLevel | None:
        """Confirm the last level if it was unchecked only for inputs that have been confirmed since."""
        if self._last.unchecked and not self._has_jumped and not self.source.rests_on_unchecked():
            return self.confirm()
        return None

    def correct(self, time: Instant) -> LiveLevel:
        """The level at the latest prices, as checked. The next move is measured from it."""
        time = min(time, self.times[-1])
        self._last, self._unconfirmed = self.source.read(time)._replace(unchecked=False), None
        self._time, self._reference = time, self._last.level
        return self._line(time, self._last)

    @property
    def is_unchecked(self) -> bool:
        return self._last.unchecked

    def _jumps_to(self, level: Fraction) -> bool:
        if self._limit is None or level is self._reference:
            return False
        return abs(level - self._reference) > self._limit * self._reference

    def _line(self, time: Instant, reading: Reading) -> LiveLevel:
        label = "U" if reading.unchecked else "A" if reading.official else "I"
        level = Decimal(fixed(reading.level, self._places))
        return LiveLevel(to_time(time, self.zone), *self.series.key, level, label)
