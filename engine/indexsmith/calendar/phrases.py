"""Days named in words: `third friday`, `1 may`, `easter + 39`."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import date

from indexsmith.days import Day, month_start, to_day

MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
ORDINALS = {"first": 1, "second": 2, "third": 3, "fourth": 4, "last": -1}

_MONTH, _WEEKDAY, _ORDINAL = (f"({'|'.join(words)})" for words in (MONTHS, WEEKDAYS, ORDINALS))


def weekday_from(day: Day, weekday: str) -> Day:
    """The first such weekday on or after `day`."""
    return day + (WEEKDAYS.index(weekday) - (day + 3)) % 7


def nth_weekday(year: int, month: int, nth: int, weekday: str) -> Day:
    start = month_start(year, month) + 7 * (nth - 1) if nth > 0 else month_start(year, month + 1) - 7
    return weekday_from(start, weekday)


def yearly(phrase: str) -> Callable[[int], Day]:
    """The day in any year that a holiday's phrase names. A ValueError if it names none."""
    text = " ".join(phrase.lower().split())
    if found := re.fullmatch(r"easter(?: ?([+-]) ?(\d{1,3}))?", text):
        from dateutil.easter import easter

        offset = int(found[1] + found[2]) if found[1] else 0
        return lambda year: to_day(easter(year)) + offset
    if found := re.fullmatch(rf"{_ORDINAL} {_WEEKDAY} of {_MONTH}", text):
        nth, weekday, month = ORDINALS[found[1]], found[2], MONTHS.index(found[3]) + 1
        return lambda year: nth_weekday(year, month, nth, weekday)
    if found := re.fullmatch(rf"(?:{_WEEKDAY} from )?(\d{{1,2}}) {_MONTH}", text):
        weekday, usual = found[1], date(2001, MONTHS.index(found[3]) + 1, int(found[2]))
        if weekday:
            return lambda year: weekday_from(to_day(usual.replace(year=year)), weekday)
        return lambda year: to_day(usual.replace(year=year))
    raise ValueError(phrase)
