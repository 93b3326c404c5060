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


class Source(Protocol):
    last_close: Fraction

    def read(self, time: Instant) -> Reading: ...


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
    def __init__(self, series: Series, day: Day, source: Source, times: list[Instant]) -> None:
        self.series, self.source, self.times = series, source, times
        rules = series.at(day)
        self._places, self.zone = rules.places, rules.hours.zone if rules.hours else "UTC"
        limit = rules.hours and rules.hours.unchecked
        self._limit: Fraction | None = limit.one(Scope(day, series.schedule(rules))) if limit else None
        self._last = Reading(source.last_close, official=False)
        self._unchecked: tuple[Instant, Reading] | None = None

    def is_open(self, time: Instant) -> bool:
        return bool(self.times) and self.times[0] <= time <= self.times[-1]

    def read(self, time: Instant) -> Reading:
        """What an index that follows this one takes. Outside the hours that is the last level published."""
        return self.source.read(time) if not self.times or self.is_open(time) else self._last

    def publish(self, time: Instant) -> LiveLevel:
        before, self._last = self._last.level, self.source.read(time)
        level = self._last.level
        if self._limit is not None and level is not before and abs(level - before) > self._limit * before:
            self._unchecked = time, self._last
            return self._line(time, self._last, "U")
        return self._line(time, self._last)

    def confirm(self) -> LiveLevel | None:
        """The last unchecked level again, with its proper label."""
        unchecked, self._unchecked = self._unchecked, None
        return self._line(*unchecked) if unchecked else None

    def correct(self, time: Instant) -> LiveLevel:
        """The level at the latest prices, as checked. The next move is measured from it."""
        time = min(time, self.times[-1])
        self._last, self._unchecked = self.source.read(time), None
        return self._line(time, self._last)

    def _line(self, time: Instant, reading: Reading, label: str = "") -> LiveLevel:
        level, label = (
            Decimal(fixed(reading.level, self._places)),
            label or ("A" if reading.official else "I"),
        )
        return LiveLevel(to_time(time, self.zone), *self.series.key, level, label)
