"""How the rules that were in force differ from the stored ones."""

from __future__ import annotations

import json
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from indexsmith.days import NO_DAY, Day, iso
from indexsmith.documents import plain
from indexsmith.errors import Location
from indexsmith.publication.changes import Change
from indexsmith.rulebook import Rules, Series

_PROSE = {"about", "interpretation", "section", "source", "summary", "symbol", "name", "family"}


def rule_changes(old: Series, new: Series, until: Day) -> list[Change]:
    """Each from the first day on which it is in force, up to a day."""
    changes: dict[str, Change] = {}
    for day in sorted(day for day in {*old.starts, *new.starts} if day <= until):
        rules = new.at(day)
        found = list(_differing(plain(old.at(day).document), plain(rules.document), ()))
        dated = "" if day == NO_DAY else f" from {iso(day)}"
        # Keys that are prose in most places may be a name in some, so they still raise a doubt.
        for path, before, after in [each for each in found if not _PROSE & {*each[0]}] or found:
            cause = f"`{'.'.join(map(str, path))}` was {_shown(before)} and is now {_shown(after)}"
            change = Change(
                day, f"the rule of {new.methodology.id}{dated}: {cause}", partial(_at, rules, path)
            )
            changes.setdefault(cause, change)
    calendars = [(old.methodology.calendar, new.methodology.calendar)]
    for day in (day for day in new.starts if day <= until):
        codes = new.at(day).own_calendars
        calendars += [
            (old.at(day).exchange_calendar(code), new.at(day).exchange_calendar(code)) for code in codes
        ]
    for earlier, calendar in (pair for pair in calendars if pair[0] is not pair[1]):
        moved = np.setxor1d(earlier.days, calendar.days)
        cause = f"the calendar `{calendar.name}` has changed"
        cause += f", first on {iso(moved[0])}" if len(moved) else ""
        changes[cause] = Change(NO_DAY, cause, partial(getattr, calendar, "location"))
    return list(changes.values())


def _differing(
    old: Any, new: Any, path: tuple[str | int, ...]
) -> Iterator[tuple[tuple[str | int, ...], Any, Any]]:
    if isinstance(old, dict) and isinstance(new, dict):
        for key in {**old, **new}:
            yield from _differing(old.get(key), new.get(key), (*path, key))
        orders = [[key for key in each if key in old and key in new] for each in (old, new)]
        if path and orders[0] != orders[1]:  # filters, triggers and changes apply in the order written
            before, after = (f"in the order {', '.join(order)}" for order in orders)
            yield path, before, after
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for position, pair in enumerate(zip(old, new, strict=True)):
            yield from _differing(*pair, (*path, position))
    elif old != new:
        yield path, old, new


def _at(rules: Rules, path: tuple[str | int, ...]) -> Location:
    return rules.cite(*path).location


def _shown(value: Any) -> str:
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return "absent" if value is None else f"`{text if len(text) <= 200 else text[:197] + '...'}`"
