"""Recurring dates: a day in some months, or a distance from another event."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

from indexsmith.calendar.phrases import MONTHS, ORDINALS, WEEKDAYS, nth_weekday
from indexsmith.calendar.trading import Calendar, Duration
from indexsmith.days import Day, iso, month_start, to_date
from indexsmith.documents import Map
from indexsmith.errors import RuleError

_DAY = re.compile(rf"({'|'.join(ORDINALS)}) ({'|'.join(WEEKDAYS)}|trading day|day)")
_SHIFT = re.compile(r"(\d{1,3}) (trading day|day|month)s? (earlier|later)")


@dataclass(frozen=True)
class Monthly:
    """The `nth` weekday, trading day or day of some months; -1 is the last."""

    nth: int
    unit: str
    months: tuple[int, ...]
    shift: Duration | None
    if_closed: Literal["earlier", "later"]


@dataclass(frozen=True)
class Shifted:
    """The dates of another event that fall in `months`, moved by `shift`."""

    source: str
    months: tuple[int, ...]
    shift: Duration | None
    if_closed: Literal["earlier", "later"]


Event: TypeAlias = Monthly | Shifted


def parse_event(rule: Map) -> Event:
    months = tuple(sorted({MONTHS.index(month) + 1 for month in rule.get("months", MONTHS)}))
    if_closed: Literal["earlier", "later"] = "later" if rule.get("if_closed") == "later" else "earlier"
    shift = None
    if "shift" in rule:
        if not (found := _SHIFT.fullmatch(rule["shift"])):
            remedy = "Write `6 trading days earlier` or `1 month later`."
            raise RuleError(f"`{rule['shift']}` is no shift.", remedy, rule.place("shift"))
        shift = Duration(int(found[1]) * (1 if found[3] == "later" else -1), found[2])  # type: ignore[arg-type]
    if ("day" in rule) == ("from" in rule):
        remedy = "Give one of them. `day: null` or `from: null` removes one that is inherited."
        raise RuleError("an event has either a `day` or an event to count `from`.", remedy, rule.location)
    if "from" in rule:
        return Shifted(str(rule["from"]), months, shift, if_closed)
    if not (found := _DAY.fullmatch(rule["day"].lower())):
        remedy = "Write `third friday`, `last trading day` or `first day`."
        raise RuleError(f"`{rule['day']}` names no day of a month.", remedy, rule.place("day"))
    return Monthly(ORDINALS[found[1]], found[2], months, shift, if_closed)


class Schedule:
    """Named events on a calendar. Each is worked out as "take the day, shift it, move it if closed"."""

    def __init__(self, events: Mapping[str, Event], calendar: Calendar) -> None:
        self.events, self.calendar = events, calendar
        self._dates: dict[str, list[Day]] = {}

    def between(self, name: str, first: Day, last: Day) -> list[Day]:
        self.calendar.require(first, last)
        dates = self._all(name)
        return dates[bisect_left(dates, first) : bisect_right(dates, last)]

    def falls_on(self, name: str, day: Day) -> bool:
        dates = self._all(name)
        return bisect_left(dates, day) != bisect_right(dates, day)

    def previous(self, name: str, day: Day) -> Day:
        """The event's last date on or before `day`."""
        return self._at(name, bisect_right(self._all(name), day) - 1, f"before {iso(day)}")

    def next(self, name: str, day: Day) -> Day:
        """The event's first date on or after `day`."""
        return self._at(name, bisect_left(self._all(name), day), f"after {iso(day)}")

    def _at(self, name: str, position: int, side: str) -> Day:
        if not 0 <= position < len(self._all(name)):
            cause = f"the calendar `{self.calendar.name}` has no `{name}` {side}."
            raise RuleError(cause, "Widen the calendar's `valid`.", self.calendar.location)
        return self._all(name)[position]

    def _all(self, name: str) -> list[Day]:
        if name not in self._dates:
            event, calendar, dates = self.events[name], self.calendar, set()
            settle = calendar.on_or_before if event.if_closed == "earlier" else calendar.on_or_after
            for day in self._starts(event):
                try:
                    dates.add(settle(calendar.add(day, event.shift) if event.shift else day))
                except RuleError:
                    continue  # it falls beyond an end of the calendar
            self._dates[name] = sorted(dates)
        return self._dates[name]

    def _starts(self, event: Event) -> Iterator[Day]:
        if isinstance(event, Shifted):
            yield from (day for day in self._all(event.source) if to_date(day).month in event.months)
            return
        calendar = self.calendar
        for year in range(to_date(calendar.first).year, to_date(calendar.last).year + 1):
            for month in event.months:
                if event.unit in WEEKDAYS:
                    yield nth_weekday(year, month, event.nth, event.unit)
                    continue
                first, last = month_start(year, month), month_start(year, month + 1) - 1
                if event.unit == "day":
                    yield last if event.nth < 0 else first + event.nth - 1
                elif calendar.first <= first and last <= calendar.last:
                    days = calendar.between(first, last).tolist()
                    yield from days[-1:] if event.nth < 0 else days[event.nth - 1 : event.nth]
