"""Days named in words: `third friday`, `1 may`, `easter + 39`."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import date
from functools import partial

from indexsmith.days import Day, month_start, to_day

MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
ORDINALS = {"first": 1, "second": 2, "third": 3, "fourth": 4, "last": -1}

_LEAP_YEAR = 2000

_MONTH, _WEEKDAY, _ORDINAL = (f"({'|'.join(words)})" for words in (MONTHS, WEEKDAYS, ORDINALS))


def weekday_from(day: Day, weekday: str) -> Day:
    """The first such weekday on or after `day`."""
    return day + (WEEKDAYS.index(weekday) - (day + 3)) % 7


def nth_weekday(year: int, month: int, nth: int, weekday: str) -> Day:
    start = month_start(year, month) + 7 * (nth - 1) if nth > 0 else month_start(year, month + 1) - 7
    return weekday_from(start, weekday)


def yearly(phrase: str) -> Callable[[int], Day | None]:
    """The day that a holiday's phrase names in any year, if that year has it. A ValueError if none has."""
    text = " ".join(phrase.lower().split())
    if re.fullmatch(r"\d{4}-\d{2}-\d{2}", text):
        single = date.fromisoformat(text)
        return lambda year: to_day(single) if year == single.year else None
    if found := re.fullmatch(r"easter(?: ?([+-]) ?(\d{1,3}))?", text):
        from dateutil.easter import easter

        offset = int(found[1] + found[2]) if found[1] else 0
        return lambda year: to_day(easter(year)) + offset
    if found := re.fullmatch(rf"{_ORDINAL} {_WEEKDAY} of {_MONTH}", text):
        nth, weekday, month = ORDINALS[found[1]], found[2], MONTHS.index(found[3]) + 1
        return lambda year: nth_weekday(year, month, nth, weekday)
    if found := re.fullmatch(rf"(?:{_WEEKDAY} from )?(\d{{1,2}}) {_MONTH}", text):
        weekday, usual = found[1], date(_LEAP_YEAR, MONTHS.index(found[3]) + 1, int(found[2]))
        return partial(_in_year, usual, weekday)
    raise ValueError(phrase)


def _in_year(usual: date, weekday: str | None, year: int) -> Day | None:
    day = month_start(year, usual.month) + usual.day - 1
    if weekday:
        return weekday_from(day, weekday)
    return day if day < month_start(year, usual.month + 1) else None
