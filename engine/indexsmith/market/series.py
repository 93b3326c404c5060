"""Single series of numbers: index levels and interest rates."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from indexsmith.days import Day
from indexsmith.errors import Location
from indexsmith.exact import Floats, Ints
from indexsmith.market.table import TypedTable


@dataclass(frozen=True, eq=False)
class History:
    """Values on rising days. Each is the decimal that its float was read from."""

    days: Ints
    values: Floats
    location: Location | None = None
    indicative: frozenset[Day] = frozenset()
    """For the levels of an index, the days that have the label `I`."""

    def before(self, day: Day) -> History:
        """The values of the days before `day`."""
        kept = self.days < day
        indicative = frozenset(each for each in self.indicative if each < day)
        return History(self.days[kept], self.values[kept], self.location, indicative)

    @cached_property
    def _listed(self) -> tuple[list[Day], list[float]]:
        return self.days.tolist(), self.values.tolist()

    def last(self, day: Day) -> tuple[Day, float] | None:
        """The last value on or before a day, with its own day."""
        days, values = self._listed
        position = bisect_right(days, day) - 1
        return (days[position], values[position]) if position >= 0 else None


def history_of(table: TypedTable, name: str, horizon: Day) -> History:
    """One id of the table `series`. It is empty if there is none."""
    rows = np.flatnonzero(table.labels("id").among([name]) & table.given("value") & (table.days <= horizon))
    rows = rows[np.unique(table.days[rows], return_index=True)[1]]
    return History(table.days[rows], table.numbers("value")[rows], Location(table.file))
