"""The changes of members that the data calls for, and the days on which they fall due."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from operator import attrgetter

import numpy as np

from indexsmith.actions import ENDING_ACTIONS, type_mask
from indexsmith.calculation.basket.membership.causes import LONGEST_NOTICE, Cause, causes_of
from indexsmith.calculation.basket.scopes.context import Context
from indexsmith.calculation.basket.scopes.level_sums import IndexValues
from indexsmith.calculation.basket.scopes.members import Members
from indexsmith.calculation.records import Warned
from indexsmith.calendar import Calendar, OutsideCalendar, Schedule
from indexsmith.days import LAST_DAY, NO_DAY, Day, iso
from indexsmith.errors import Fault
from indexsmith.exact import Ints, positions
from indexsmith.market.lists import Decision
from indexsmith.market.market import Market
from indexsmith.rulebook import BasketRules, Series
from indexsmith.rulebook.basket.changes import Change


@dataclass(frozen=True, order=True)
class DueChange:
    """One of the rule's changes, for one instrument, which something in the data calls for."""

    effective: Day
    """The first day of the new composition."""
    order: int
    instrument: int
    successor: int
    known: Day
    cause: str
    change: Change = field(compare=False)
    row: int = -1
    """The row of the actions behind it, if any."""

    @property
    def is_simple(self) -> bool:
        """Whether it is sure to touch its own member alone, so that a block of days can run across it."""
        change = self.change
        may_be_replaced = "next" in change.successor or (change.successor and self.successor >= 0)
        depends = change.when or change.price or change.keeps_without_successor or may_be_replaced
        return change.do == "update" or (change.do == "remove" and not depends)

    def joins_chaining_of(self, day: Day) -> bool:
        """Whether a regular chaining at the close before it makes this change too."""
        has_terms = self.change.price or ("acquirer" in self.change.successor and self.successor >= 0)
        return self.known <= day and self.change.do in ("add", "remove") and not has_terms


class DueChanges:
    """Every due change of a series, each under the rules in force on the day that it became known."""

    def __init__(self, series: Series, market: Market, since: Day) -> None:
        self._series, self._since = series, since
        self._due_changes: list[DueChange] = []
        self._days: list[Day] = []
        self._add(lambda rules, change: causes_of(series, rules, market, change))

    def add_from_parent(self, found: Sequence[Cause]) -> None:
        """Take in the leavers and entrants of a calculated index, which show only as it is calculated."""
        if found:
            self._add(lambda rules, change: (each for each in found if each.cause in change.after))

    def _add(self, find_causes: Callable[[BasketRules, Change], Iterable[Cause]]) -> None:
        series, found = self._series, self._due_changes
        for start, rules in zip(series.starts, series.versions, strict=True):
            assert isinstance(rules, BasketRules)
            schedule, end = series.schedule(rules), series.next_amendment(start)
            for order, change in enumerate(rules.changes):
                effective = cache(partial(_effective, change, series.methodology.calendar, schedule))
                for each in find_causes(rules, change):
                    if start <= each.known < end and max(each.day, each.known) > self._since - LONGEST_NOTICE:
                        day = effective(each.day, each.announced, each.known, each.not_before)
                        subject = each.instrument, each.successor, each.known, each.cause
                        found.append(DueChange(day, order, *subject, change, each.row))
        found.sort(key=attrgetter("effective", "order", "instrument", "successor", "known"))
        self._days = [due.effective for due in found]

    def on(self, day: Day) -> list[DueChange]:
        return self._between(day - 1, day)

    def _between(self, after: Day, until: Day) -> list[DueChange]:
        return self._due_changes[bisect_right(self._days, after) : bisect_right(self._days, until)]

    def touching(self, members: Ints, after: Day, until: Day) -> list[DueChange]:
        """Those that take effect after one day, up to another, and may touch a portfolio of `members`."""
        due_changes = self._between(after, until)
        held = positions(members, np.array([due.instrument for due in due_changes], np.int64))[1].tolist()
        return [
            each
            for each, is_held in zip(due_changes, held, strict=True)
            if is_held or each.change.do == "add"
        ]


def _effective(
    change: Change,
    calendar: Calendar,
    schedule: Schedule,
    day: Day,
    announced: Day,
    known: Day,
    not_before: Day,
) -> Day:
    """The first day of the new composition. It never comes if it lies outside the calendar."""
    dates = {"ex_date": day, "announced": None if announced == NO_DAY else announced}
    try:
        return calendar.on_or_after(
            max(change.effective.one(IndexValues(known, schedule, dates)), known, not_before)
        )
    except OutsideCalendar:
        return LAST_DAY


def warnings_of_no_effect(
    context: Context, members: Ints, decisions: Sequence[Decision], after: Day, until: Day
) -> Iterator[Warned]:
    """Warnings of ended listings and of decisions, between two closes, that change nothing."""
    actions, names = context.market.actions, context.market.instruments.ids
    heeded = {cause for change in context.rules.changes for cause in change.after}
    remedy = "If it should, name it under `after` in one of the rule's `changes`."
    if len(rows := actions.without_price_effect):
        rows = rows[(after < actions.days[rows]) & (actions.days[rows] <= until)]
        for row in rows[type_mask(set(ENDING_ACTIONS) - heeded)[actions.types[rows]]].tolist():
            if actions.ids[row] in members:
                cause = f"{actions.describe(row)} does not change the members."
                yield Warned(int(actions.days[row]), Fault(cause, remedy, actions.locate(row)))
    for each in decisions:
        if after < each.day <= until and each.kind in ("replace", "remove"):
            cause = (
                f"the decision to {each.kind} {names[each.instrument]} on {iso(each.day)} changes nothing."
            )
            if each.instrument not in members:
                yield Warned(each.day, Fault(cause, "It is no member then. Check the id and the date."))
            elif "decision" not in heeded:
                yield Warned(each.day, Fault(cause, remedy))


def due_at_chaining(context: Context, ids: Ints, day: Day) -> Iterator[DueChange]:
    """The changes that are due at a regular chaining because a member meets their condition."""
    for order, change in enumerate(context.rules.changes):
        if change.when and not change.after:
            for instrument in ids[change.when.flags(Members(context, ids, day))].tolist():
                yield DueChange(day, order, instrument, -1, day, "its condition holds", change)
