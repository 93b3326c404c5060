"""Dates as whole days since 1970-01-01, the form in which arrays hold them."""

from __future__ import annotations

from datetime import date
from typing import TypeAlias

Day: TypeAlias = int

NO_DAY: Day = -(2**31)
"""An empty date in an array. It sorts before every real one."""

LAST_DAY: Day = 2**31 - 1
"""An open end."""

_EPOCH = date(1970, 1, 1).toordinal()


def to_day(value: date | str) -> Day:
    """The day of a date or of an ISO date text."""
    return (date.fromisoformat(value) if isinstance(value, str) else value).toordinal() - _EPOCH


def to_date(day: Day) -> date:
    return date.fromordinal(int(day) + _EPOCH)


def iso(day: Day) -> str:
    return to_date(day).isoformat()


def month_start(year: int, month: int) -> Day:
    """The first of a month. Months beyond 1 to 12 run on into the neighbouring years."""
    years, index = divmod(month - 1, 12)
    return to_day(date(year + years, index + 1, 1))


def add_months(day: Day, months: int) -> Day:
    """The same day of another month, or that month's last day if it is shorter."""
    start = to_date(day)
    month = start.month + months
    return min(month_start(start.year, month) + start.day - 1, month_start(start.year, month + 1) - 1)
