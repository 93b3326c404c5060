"""Who is in one list on which days, and how complete lists, periods and changes alter that."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Collection, Iterable, Mapping
from typing import TypeAlias

from indexsmith.days import LAST_DAY, NO_DAY, Day

Span: TypeAlias = tuple[Day, Day]
"""The first and the last day of a membership. NO_DAY and LAST_DAY are open ends."""


class Membership:
    """For each id, the days on which it enters (True) or is first out of the list (False)."""

    def __init__(self, spans: Iterable[tuple[str, Span]] = ()) -> None:
        self._events: dict[str, dict[Day, bool]] = {}
        by_id: dict[str, list[Span]] = {}
        for id, span in spans:
            by_id.setdefault(id, []).append(span)
        for id, own in by_id.items():
            self.set_spans(id, own)

    def ids(self) -> list[str]:
        return sorted(self._events)

    def spans(self, id: str) -> list[Span]:
        spans: list[Span] = []
        for day, is_member in sorted(self._events.get(id, {}).items()):
            is_open = bool(spans) and spans[-1][1] == LAST_DAY
            if is_member and not is_open:
                spans.append((day, LAST_DAY))
            elif is_open and not is_member:
                spans[-1] = spans[-1][0], day - 1
        return spans

    def set_spans(self, id: str, spans: Iterable[Span]) -> None:
        """Spans that overlap or touch become one."""
        events = self._events[id] = {}
        end = NO_DAY - 1
        for first, last in sorted(spans):
            if events and first <= end:
                events.pop(end, None)
            else:
                events[first] = True
            end = max(end, last + 1)
            if end <= LAST_DAY:
                events[end] = False

    def has(self, id: str, day: Day) -> bool:
        return any(first <= day <= last for first, last in self.spans(id))

    def change_days(self) -> set[Day]:
        return {day for events in self._events.values() for day in events}

    def lists_on(self, days: Iterable[Day]) -> dict[Day, frozenset[str]]:
        """The members on each of some days."""
        events = sorted((day, id, is_in) for id, own in self._events.items() for day, is_in in own.items())
        members: set[str] = set()
        lists, position, current = {}, 0, frozenset[str]()
        for day in sorted(days):
            start, position = position, bisect_right(events, day, key=lambda event: event[0])
            for _, id, is_in in events[start:position]:
                (members.add if is_in else members.discard)(id)
            lists[day] = current = frozenset(members) if position > start else current
        return lists

    def apply_lists(self, lists: Mapping[Day, frozenset[str]], known_days: Collection[Day]) -> None:
        """Each complete list holds until the next one, or until the next day of which more is known."""
        if not lists:
            return
        stops = sorted({*lists, *known_days, *self.change_days()})
        ends = {stops[at] for day in lists if (at := bisect_right(stops, day)) < len(stops)} - lists.keys()
        before = self.lists_on([*lists, *ends])
        previous: frozenset[str] = frozenset()
        for day in sorted(before):
            members = lists.get(day, before[day])
            # Every id that is in doubt gets its state written out. `spans` ignores those that change nothing.
            for id in (members ^ before[day]) | (members ^ previous):
                self._events.setdefault(id, {})[day] = id in members
            previous = members
        for id in self.ids():
            self.set_spans(id, self.spans(id))

    def apply_changes(
        self, changes: Mapping[str, Mapping[Day, bool]], list_days: Collection[Day]
    ) -> list[str]:
        """Enter additions and removals. Give the ids that they show to be members from an unknown day.

        A complete list prevails on its own day. If changes precede all that is known, the earliest list is
        carried back through them.
        """
        if not changes:
            return []
        start = min(self.change_days(), default=LAST_DAY)
        is_earlier = min(min(own) for own in changes.values()) <= start
        lists = self.lists_on(list_days)
        backdated = []
        for id in sorted({*changes, *(self._events if is_earlier else ())}):
            stored, own = self._events.get(id, {}), changes.get(id, {})
            events = {**stored, **own, **{day: id in members for day, members in lists.items()}}
            if own and min(own) <= min(events):
                is_from_before = not own[min(own)]
            else:
                is_from_before = is_earlier and stored.get(start, False)
            if is_from_before and NO_DAY not in events:
                events[NO_DAY] = True
                backdated.append(id)
            self._events[id] = events
            self.set_spans(id, self.spans(id))
        return backdated
