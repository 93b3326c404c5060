"""A day whose closes are all those of an older day, as when an old file is delivered again."""

from __future__ import annotations

import numpy as np

from indexsmith.checks.gate.findings import Anomaly
from indexsmith.checks.gate.scan import Scan
from indexsmith.days import Day, iso
from indexsmith.errors import Location
from indexsmith.market.market import Market

_LAGS = range(2, 6)  # rows. A copy of the day before has unchanged closes, which another scan finds
_FEWEST_CLOSES = 5  # that cannot all come back by chance
_HISTORY = 10  # rows that must all differ, to show that this market does not repeat itself


class CopiedDays(Scan):
    """Its anomalies are about no single instrument, so their subject is empty."""

    def __init__(self, market: Market, first: Day, last: Day) -> None:
        self._closes = closes = market.closes
        start = max(int(closes.rows(first - 1)) + 1, _HISTORY + 1)
        rows, top = np.arange(start, int(closes.rows(last)) + 1), start - max(_LAGS)
        highest = np.fmax.reduce(closes.matrix[top : start + len(rows)], axis=1, initial=0.0)
        may_be_copy = np.zeros(len(rows), bool)
        for lag in _LAGS:
            may_be_copy |= highest[rows - top] == highest[rows - top - lag]
        self._rows = rows[may_be_copy]
        super().__init__(closes.days[self._rows], np.zeros(len(self._rows), np.int64))

    def examine(self, candidate: int) -> Anomaly | None:
        row, closes = int(self._rows[candidate]), self._closes
        original = next((row - lag for lag in _LAGS if self._are_equal(row, row - lag)), None)
        if original is None or self._are_equal(row, row - 1):
            return None
        earlier = range(row - _HISTORY, row)
        if any(self._are_equal(one, other) for one in earlier for other in range(one + 1, row)):
            return None
        values, day = closes.matrix[row], iso(closes.days[original])
        return Anomaly(
            "stale_closes",
            "",
            int(closes.days[row]),
            f"its close and all others are those of {day}",
            "Likely the prices of that day were delivered again.",
            (day, *np.sort(values[~np.isnan(values)]).tolist()),
            Location(closes.table.file),
        )

    def _are_equal(self, row: int, other: int) -> bool:
        one, another = self._closes.matrix[row], self._closes.matrix[other]
        in_both = ~np.isnan(one) & ~np.isnan(another)
        return bool(in_both.sum() >= _FEWEST_CLOSES and (one[in_both] == another[in_both]).all())
