"""The actions of each instrument between two days."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from math import prod

import numpy as np

from indexsmith.days import NO_DAY, Day
from indexsmith.exact import Ints, Num


def stamp(keys: Ints | int, days: Ints | Day) -> Ints:
    """One number for a key and a day, which sorts by key and then by day."""
    return (np.asarray(keys, np.int64) << 32) + (np.asarray(days, np.int64) - NO_DAY)


class Timeline:
    """Some rows of a table of actions, in order of instrument and ex-date."""

    def __init__(self, rows: Ints, ids: Ints, days: Ints) -> None:
        """`ids` and `days` are the whole columns of the table."""
        stamps = stamp(ids[rows], days[rows])
        order = np.argsort(stamps, kind="stable")
        self.rows, self._stamps = rows[order], stamps[order]

    def passed(self, ids: Ints, days: Ints | Day) -> Ints:
        """For each instrument, the position after its last action up to a day."""
        return self._stamps.searchsorted(stamp(ids, days), "right")

    @cached_property
    def event_ends(self) -> Ints:
        """For each position, the position after the last action of the same instrument and day."""
        return self._stamps.searchsorted(self._stamps, "right")


class ShareRatios:
    """How many shares one share becomes between two days. `ratios` gives that for single rows."""

    def __init__(self, timeline: Timeline, ratios: Callable[[Ints], Num]) -> None:
        self._timeline, self._ratios = timeline, ratios
        self._products: dict[int, Fraction] = {}

    def __call__(self, ids: Ints, after: Ints | Day, until: Ints | Day) -> Num | None:
        """The arguments are broadcast against each other. None if there is no action in between."""
        timeline = self._timeline
        if not len(timeline.rows):
            return None
        first, last = np.broadcast_arrays(timeline.passed(ids, after), timeline.passed(ids, until))
        if not (changed := last > first).any():
            return None
        spans, inverse = np.unique((first[changed] << 32) + last[changed], return_inverse=True)
        for span in spans.tolist():
            if span not in self._products:
                ratios = self._ratios(timeline.rows[span >> 32 : span & 0xFFFFFFFF])
                self._products[span] = Fraction(prod(ratios.exact(row) for row in range(len(ratios))))
        which = np.zeros(changed.shape, np.int64)
        which[changed] = inverse + 1
        return Num.from_fractions([Fraction(1), *map(self._products.get, spans.tolist())]).take(which)
