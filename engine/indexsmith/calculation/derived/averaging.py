"""The time-weighted mean of an option's quotes, in a window that suspensions cut or move."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from indexsmith.days import Day
from indexsmith.exact import round_half_up, written
from indexsmith.market.instants import SECOND, Instant, on_clock
from indexsmith.market.suspensions import Span
from indexsmith.rulebook.derived import Averaging


class Window(NamedTuple):
    since: Instant
    """A quote from before this no longer stands: it is of an earlier day, or trading was suspended since."""
    start: Instant
    end: Instant


def window(rule: Averaging, day: Day, suspensions: list[Span]) -> Window | None:
    """None if suspensions leave no time for it before trading ends. They are in order of their starts."""
    since, start = on_clock(day, 0, rule.zone), on_clock(day, rule.start, rule.zone)
    length, delayed = (rule.end - rule.start) * SECOND, False
    for begins, ends in suspensions:
        if begins > start:
            length = min(length, begins - start)
            break
        since = max(since, ends)
        if delayed or ends > start:
            start, delayed = max(start, ends + rule.pause * SECOND), True
    if start + (rule.end - rule.start) * SECOND > on_clock(day, rule.trading_ends, rule.zone):
        return None
    return Window(since, start, start + length)


class Mean:
    """Takes quotes in order of time, and keeps only the last."""

    __slots__ = ("_length", "_price", "_time", "_total")

    def __init__(self) -> None:
        self._time, self._price, self._length, self._total = 0, 0.0, 0, Fraction(0)

    def add(self, time: Instant, price: float, within: Window | None) -> None:
        if held := self._held(time, within):
            self._length, self._total = self._length + held, self._total + held * written(self._price)
        self._time, self._price = time, price

    def value(self, within: Window, places: int) -> Fraction | None:
        """Once the window has ended. None if no quote stood in it."""
        held = self._held(within.end, within)
        if not self._length + held:
            return None
        return round_half_up((self._total + held * written(self._price)) / (self._length + held), places)

    def _held(self, until: Instant, within: Window | None) -> int:
        """For how long the last quote stood in the window."""
        if within is None or not self._price or self._time < within.since:
            return 0
        return max(min(until, within.end) - max(self._time, within.start), 0)
