"""Calendars, from the holiday rules that have applied since 2001."""

from datetime import date, timedelta
from functools import cache

from dateutil.easter import easter
from dateutil.relativedelta import relativedelta

DAY = timedelta(1)
day = date.fromisoformat


def months(number):
    return relativedelta(months=number)


def weekday(when):
    return when.weekday() < 5


@cache
def xetra(when):
    year, sunday = when.year, easter(when.year)
    closed = [date(year, *each) for each in [(1, 1), (5, 1), (12, 24), (12, 25), (12, 26), (12, 31)]]
    closed += [sunday - 2 * DAY, sunday + DAY, date(2017, 10, 31)]
    if year == 2007 or 2015 <= year <= 2021:
        closed.append(sunday + 50 * DAY)
    if 2014 <= year <= 2021:
        closed.append(date(year, 10, 3))
    return weekday(when) and when not in closed


def between(first, last, is_open=weekday):
    return list(filter(is_open, (first + n * DAY for n in range((last - first).days + 1))))


def shift(when, number, is_open=xetra):
    for _ in range(abs(number)):
        when += DAY if number > 0 else -DAY
        while not is_open(when):
            when += DAY if number > 0 else -DAY
    return when


def friday(number, when):
    """The first, second or third Friday of the month of `when`."""
    first = when.replace(day=1)
    return first + ((4 - first.weekday()) % 7 + 7 * (number - 1)) * DAY


def quarterly(when):
    """Whether it is the third Friday of a quarter's last month, or the trading day that stands in for it."""
    return when.month % 3 == 0 and when == shift(friday(3, when) + DAY, -1)


def last_month_end(when, among=range(1, 13)):
    """The latest last trading day of one of these months, up to `when`."""
    while not (when.month in among and xetra(when) and shift(when, 1).month != when.month):
        when -= DAY
    return when
