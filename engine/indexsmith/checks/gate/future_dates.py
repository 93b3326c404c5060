"""Days that have not come yet."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import UTC, date, datetime
from functools import cached_property

import numpy as np

from indexsmith.calculation.derived.quotes import Quote
from indexsmith.checks.gate.findings import Anomaly
from indexsmith.days import LAST_DAY, NO_DAY, Day, iso, to_day
from indexsmith.exact import Ints
from indexsmith.market.market import Market

FUTURE_ROW = (
    "the row has a date in the future",
    "Likely the year or the month is mistyped. Correct the date, or remove the row.",
)


def today() -> Day:
    """By this machine's clock or in UTC, whichever is later, so that no exchange has closed after it."""
    return to_day(max(date.today(), datetime.now(UTC).date()))


def future_day(index: str, day: Day) -> Anomaly:
    remedy = "Check the date of the run, the dates in the data, and this machine's clock."
    return Anomaly("future_date", index, day, "the day lies in the future", remedy, ())


class FutureRows:
    """The first row after `now` of each instrument, currency and series.

    Such a row is taken to have come with the newest day of its table, and so it holds that day.
    """

    def __init__(self, market: Market, now: Day) -> None:
        self._market, self._now = market if market.horizon == LAST_DAY else market.at(LAST_DAY), now

    @cached_property
    def has_rates(self) -> bool:
        return bool((self._market.rates.table.days > self._now).any())

    def of_closes(self, ids: Ints, first: Day, last: Day) -> Iterator[tuple[Day, Anomaly]]:
        closes = self._market.closes
        row = int(closes.rows(self._now))
        if row + 1 < len(closes.days) and first <= closes.days[row] <= last:
            priced = ~np.isnan(closes.matrix[row + 1 :, ids])
            for place in np.flatnonzero(priced.any(axis=0)).tolist():
                name = self._market.instruments.ids[ids[place]]
                day = int(closes.days[row + 1 + priced[:, place].argmax()])
                anomaly = Anomaly("future_date", name, day, *FUTURE_ROW, (iso(day),), close_day=day)
                yield int(closes.days[row]), anomaly

    def of_rates(self, currencies: set[str], first: Day, last: Day) -> Iterator[tuple[Day, Anomaly]]:
        table = self._market.rates.table
        for name in sorted(currencies):
            newest, day = self._around_now(table.days[table.labels("currency").among([name])])
            if day != LAST_DAY and first <= newest <= last:
                place = self._market.rates.locate(name, day)
                yield newest, Anomaly("future_date", name, day, *FUTURE_ROW, (iso(day),), place)

    def of_series(self, name: str) -> tuple[Day, Anomaly] | None:
        newest, day = self._around_now(self._market.series(name).days)
        if day == LAST_DAY:
            return None
        place = Quote("series", name).locate(self._market, day)
        return newest, Anomaly("future_date", name, day, *FUTURE_ROW, (iso(day),), place)

    def _around_now(self, days: Ints) -> tuple[Day, Day]:
        """The last of some days that has come, and the first that has not."""
        return int(days[days <= self._now].max(initial=NO_DAY)), int(
            days[days > self._now].min(initial=LAST_DAY)
        )
