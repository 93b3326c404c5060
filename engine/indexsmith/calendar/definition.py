"""Calendars from their YAML files."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from indexsmith.bundle import CALENDARS, shown
from indexsmith.calendar.phrases import yearly
from indexsmith.calendar.trading import Calendar
from indexsmith.days import Day, iso, to_date, to_day
from indexsmith.documents import Map, plain, read_document
from indexsmith.errors import Location, RuleError, suggest
from indexsmith.exact import Ints

_built: dict[str, Calendar] = {}


class CalendarLoader:
    """Finds calendars by name: among `documents`, then as a path from `folder`, then among the bundled."""

    def __init__(self, folder: Path | None = None, documents: Mapping[str, Map] | None = None) -> None:
        self._folder = folder
        self.documents = dict(documents or {})
        """Every calendar file that has been asked for."""

    def document(self, name: str, asked_at: Location | None = None) -> Map:
        if name not in self.documents:
            self.documents[name] = self._read(name, asked_at)
        return self.documents[name]

    def get(self, name: str, asked_at: Location | None = None) -> Calendar:
        return build_calendar(self.document(name, asked_at))

    def _read(self, name: str, asked_at: Location | None) -> Map:
        if name.endswith((".yaml", ".yml")):
            path = (self._folder or Path()) / name
            if not path.is_file():
                raise RuleError(f"there is no calendar file `{path}`.", "Check the path.", asked_at)
            from indexsmith.documents.schema import conform

            document = read_document(path)
            if faults := conform(document, "calendar"):
                raise RuleError(faults)
            return document
        if name.lower() not in bundled_calendars():
            remedy = f"{suggest(name, bundled_calendars())} Your own calendar is named by its path."
            raise RuleError(f"there is no calendar `{name}`.", remedy, asked_at)
        return _bundled(name.lower())


@cache
def _bundled(name: str) -> Map:
    path = bundled_calendars()[name]
    return read_document(path, shown(path))


@cache
def bundled_calendars() -> dict[str, Path]:
    return {path.stem: path for path in sorted(CALENDARS.rglob("*.yaml"))}


def build_calendar(document: Map) -> Calendar:
    key = json.dumps(plain(document))
    if key not in _built:
        _built[key] = _build(document)
    return _built[key]


def read_day(mapping: Map, key: str) -> Day:
    try:
        return to_day(str(mapping[key]))
    except ValueError:
        cause = f"`{mapping[key]}` is not a date."
        raise RuleError(cause, "Write a day that exists as YYYY-MM-DD.", mapping.place(key)) from None


def _build(document: Map) -> Calendar:
    first, last = read_day(document["valid"], "from"), read_day(document["valid"], "to")
    if first > last:
        raise RuleError("`valid` ends before it begins.", "Swap the dates.", document.place("valid"))
    if "exchange" in document:
        days, early = _exchange_days(document, first, last)
    else:
        days = np.arange(first, last + 1, dtype=np.int32)
        days, early = days[(days + 3) % 7 < 5], days[:0]
    years = range(to_date(first).year, to_date(last).year + 1)
    open_ = np.ones(last - first + 1, bool)
    open_[[day - first for day in _named_days(document.get("closed", ()), years) if first <= day <= last]] = (
        False
    )
    days = days[open_[days - first]]
    # An early close that falls on a closed day is that of the session before.
    named = days.searchsorted(list(_named_days(document.get("early_closes", ()), years)), "right") - 1
    early = np.array(sorted({*early.tolist(), *days[named[named >= 0]].tolist()}), np.int32)
    return Calendar(str(document["id"]), first, last, days, early, document.key_place("valid"))


def _named_days(rules: Any, years: range) -> Iterator[Day]:
    for rule in rules:
        try:
            day_in = yearly(rule["day"])
        except ValueError:
            remedy = "Write `1 may`, `easter + 39`, `last monday of may` or `wednesday from 16 november`."
            raise RuleError(f"`{rule['day']}` names no day.", remedy, rule.place("day")) from None
        spans = [str(span).partition("..") for span in rule.get("years", [".."])]
        for year in years:
            if any(int(a or year) <= year <= int((b or year) if dots else a) for a, dots, b in spans):
                yield day_in(year)


def _exchange_days(document: Map, first: Day, last: Day) -> tuple[Ints, Ints]:
    import exchange_calendars

    try:
        exchange = exchange_calendars.get_calendar(str(document["exchange"]), start=iso(first), end=iso(last))
    except (exchange_calendars.errors.CalendarError, ValueError) as error:
        cause = f"exchange_calendars has no such days: {error}"
        raise RuleError(cause, "Check `exchange` and `valid`.", document.place("exchange")) from None
    days, early = (
        index.to_numpy().astype("datetime64[D]").astype(np.int32)
        for index in (exchange.sessions, exchange.early_closes)
    )
    return days, early
