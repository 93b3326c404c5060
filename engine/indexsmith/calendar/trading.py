"""The trading days of one calendar, and lengths of time on it."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Literal

import numpy as np

from indexsmith.days import Day, add_months, iso
from indexsmith.errors import Location, RuleError
from indexsmith.exact import Flags, Ints


@dataclass(frozen=True, slots=True)
class Duration:
    count: int
    unit: Literal["day", "trading day", "month"]

    def __neg__(self) -> Duration:
        return Duration(-self.count, self.unit)

    def __str__(self) -> str:
        return f"{self.count} {self.unit}{'' if abs(self.count) == 1 else 's'}"


@dataclass(frozen=True, eq=False)
class Calendar:
    """Trading days from `first` to `last`. A question about any other day is an error."""

    name: str
    first: Day
    last: Day
    days: Ints
    early_closes: Ints
    location: Location | None = None

    @cached_property
    def _listed(self) -> list[Day]:
        days: list[Day] = self.days.tolist()
        return days

    def _outside(self, subject: str) -> RuleError:
        cause = (
            f"the calendar `{self.name}` is valid from {iso(self.first)} to {iso(self.last)}, not {subject}."
        )
        return RuleError(cause, "Check its holidays for those years, then widen `valid`.", self.location)

    def require(self, *days: Day) -> None:
        for day in days:
            if not self.first <= day <= self.last:
                raise self._outside(f"on {iso(day)}")

    def between(self, first: Day, last: Day) -> Ints:
        """The trading days from `first` to `last`, both counted."""
        if first <= last:
            self.require(first, last)
        return self.days[bisect_left(self._listed, first) : bisect_right(self._listed, last)]

    def is_open(self, day: Day) -> bool:
        return self.on_or_before(day) == day

    def are_open(self, days: Ints) -> Flags:
        """As `is_open`, except that a weekday outside the range of validity counts as open."""
        outside = (days < self.first) | (days > self.last)
        return np.where(
            outside, (days + 3) % 7 < 5, self.days.take(self.days.searchsorted(days), mode="clip") == days
        )

    def on_or_before(self, day: Day) -> Day:
        return self._at(bisect_right(self._listed, day) - 1, day)

    def on_or_after(self, day: Day) -> Day:
        return self._at(bisect_left(self._listed, day), day)

    def shift(self, day: Day, count: int) -> Day:
        """The trading day `count` trading days after `day`, or before it. `day` itself may be closed."""
        if count > 0:
            return self._at(bisect_right(self._listed, day) + count - 1, day)
        return self._at(bisect_left(self._listed, day) + count, day) if count else day

    def add(self, day: Day, duration: Duration) -> Day:
        if duration.unit == "trading day":
            return self.shift(day, duration.count)
        return add_months(day, duration.count) if duration.unit == "month" else day + duration.count

    def _at(self, position: int, near: Day) -> Day:
        self.require(near)
        if not 0 <= position < len(self._listed):
            raise self._outside(f"so far from {iso(near)}")
        return self._listed[position]

    @staticmethod
    def full_sessions(calendars: Sequence[Calendar]) -> Calendar:
        """The days on which every one of `calendars` is open and none closes early."""
        days = reduce(np.intersect1d, (np.setdiff1d(each.days, each.early_closes) for each in calendars))
        first, last = max(each.first for each in calendars), min(each.last for each in calendars)
        return Calendar(" and ".join(each.name for each in calendars), first, last, days, days[:0])
