"""The two stages of a search for anomalies."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator

import numpy as np

from indexsmith.checks.gate.findings import Anomaly
from indexsmith.days import LAST_DAY, NO_DAY, Day
from indexsmith.errors import DataError
from indexsmith.exact import Floats, Ints, positions


def where_known(values: Callable[[Ints], Floats], items: Ints) -> Floats:
    """The values for some items, and NaN for each that lacks a rate or has terms that cannot be right."""
    try:
        return values(items) if len(items) else np.empty(0)
    except DataError:
        if len(items) == 1:
            return np.full(1, np.nan)
        return np.concatenate([where_known(values, half) for half in np.array_split(items, 2)])


class Scan(ABC):
    """A cheap pass over some days of a whole market gives candidates. Each is examined only when asked for.

    `days` are in order. `keys` has the number of each candidate's instrument or currency.
    """

    def __init__(self, days: Ints, keys: Ints) -> None:
        self.days, self.keys = days, keys
        self._examined: dict[int, Anomaly | None] = {}

    @abstractmethod
    def examine(self, candidate: int) -> Anomaly | None:
        """What is doubtful about a candidate, if anything."""

    def anomalies(
        self, after: Day = NO_DAY, until: Day = LAST_DAY, among: Ints | None = None
    ) -> Iterator[tuple[int, Anomaly]]:
        """Those after one day and up to another, each with its key. `among` is in order."""
        if not len(self.days) or (among is not None and not len(among)):
            return
        candidates = np.arange(*self.days.searchsorted(np.array([after, until], self.days.dtype), "right"))
        if among is not None and len(candidates):
            candidates = candidates[positions(among, self.keys[candidates])[1]]
        for candidate in candidates.tolist():
            if candidate not in self._examined:
                self._examined[candidate] = self.examine(candidate)
            if anomaly := self._examined[candidate]:
                yield int(self.keys[candidate]), anomaly
