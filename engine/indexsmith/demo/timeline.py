"""The days of the synthetic market. Every simulated array has one row for each of `DAYS`."""

from __future__ import annotations

from functools import cache

import numpy as np

from indexsmith.calendar import Calendar, CalendarLoader
from indexsmith.calendar.phrases import yearly
from indexsmith.days import Day, to_day
from indexsmith.exact import Flags, Floats, Ints

FIRST = to_day("1987-12-01")
LAST = to_day("2026-01-30")
"""The last close in the data. The next weekday is an ordinary trading day on every exchange."""

YEARS = range(1988, 2027)
"""The simulation runs on after `LAST`, for the dividends that are expected and for the ticks."""

DAYS: Ints = np.arange(FIRST, to_day(f"{YEARS[-1]}-12-31"), dtype=np.int32)
DAYS = DAYS[np.is_busday(DAYS.astype("datetime64[D]"))]
ELAPSED: Floats = (DAYS - FIRST) / 365.25
"""In years."""

DAYS_A_YEAR = 261

_WESTERN = ("1 january", "easter - 2", "easter + 1", "25 december", "26 december")
_AMERICAN = ("1 january", "easter - 2", "4 july", "fourth thursday of november", "25 december")
_HOLIDAYS = {
    "XLON": (*_WESTERN, "first monday of may", "last monday of august"),
    "XMIL": (*_WESTERN, "1 may", "15 august"),
    "XPAR": (*_WESTERN, "1 may"),
    "XSWX": (*_WESTERN, "1 may", "1 august"),
    "XNAS": _AMERICAN,
    "XNYS": _AMERICAN,
    "XHKG": (*_WESTERN, "10 february", "11 february", "1 october"),
    "XTKS": ("1 january", "2 january", "3 may", "4 may", "5 may"),
}
_OTHER_HOLIDAYS = ("10 february", "1 may", "10 october")


@cache
def xetra() -> Calendar:
    return CalendarLoader().get("xetra")


@cache
def open_on(exchange: str) -> Flags:
    """Whether an exchange trades. Only Xetra has its real holidays; the others have a simple few."""
    if exchange == "XETR":
        return xetra().are_open(DAYS)
    holidays = [yearly(phrase) for phrase in _HOLIDAYS.get(exchange, _OTHER_HOLIDAYS)]
    closed = [day for day_in in holidays for year in YEARS if (day := day_in(year)) is not None]
    return ~np.isin(DAYS, closed)


def row_of(day: Day | str) -> int:
    """The row of a day, or of the next weekday."""
    return int(DAYS.searchsorted(np.int32(to_day(day) if isinstance(day, str) else day)))


def through(points: dict[str, float]) -> Floats:
    """The straight lines through some dated values."""
    return np.interp(DAYS, [to_day(day) for day in points], list(points.values()))


def during(first: Day | str, last: Day | str = LAST) -> Flags:
    begin, end = (to_day(day) if isinstance(day, str) else day for day in (first, last))
    return (begin <= DAYS) & (end >= DAYS)
