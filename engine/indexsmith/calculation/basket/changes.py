"""Members that leave, enter or are frozen between reviews."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from operator import attrgetter

import numpy as np

from indexsmith.actions import ENDING_ACTIONS, type_mask
from indexsmith.calculation.basket.context import Context
from indexsmith.calculation.basket.level_sums import IndexValues
from indexsmith.calculation.basket.scopes import Members
from indexsmith.calculation.basket.selection import Seats, review, seat_holders
from indexsmith.calculation.basket.triggers import LONGEST_NOTICE, Trigger, triggers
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
class Notice:
    """Something in the data that calls for a change."""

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


@dataclass(frozen=True)
class Swap:
    """A change as it is made. An instrument is -1 where there is none."""

    notice: Notice
    leaver: int
    entrant: int
    is_acquisition: bool = False
    """The entrant gives its shares for the leaver's, and may be a member already."""
    updates: bool = False
    """The member stays, with another count or free float."""

    @property
    def counted(self) -> int:
        """The instrument whose count the change sets; -1 if there is none."""
        return self.notice.instrument if self.updates and self.notice.change.count else self.entrant


def reason(swaps: Sequence[Swap]) -> str:
    """The reason of the chaining that follows some changes."""
    return "unscheduled: " + ", ".join(dict.fromkeys(swap.notice.change.name for swap in swaps))


class Notices:
    """Every notice for a series, each under the rules in force on the day that it became known."""

    def __init__(self, series: Series, market: Market, since: Day) -> None:
        self._series, self._since = series, since
        self._notices: list[Notice] = []
        self._days: list[Day] = []
        self._add(lambda rules, change: triggers(series, rules, market, change))

    def add_from_parent(self, found: Sequence[Trigger]) -> None:
        """Take in the leavers and entrants of a calculated index, which show only as it is calculated."""
        if found:
            self._add(lambda rules, change: (each for each in found if each.cause in change.after))

    def _add(self, triggers_of: Callable[[BasketRules, Change], Iterable[Trigger]]) -> None:
        series, found = self._series, self._notices
        for start, rules in zip(series.starts, series.versions, strict=True):
            assert isinstance(rules, BasketRules)
            schedule, end = series.schedule(rules), series.next_amendment(start)
            for order, change in enumerate(rules.changes):
                effective = cache(partial(_effective, change, series.methodology.calendar, schedule))
                for each in triggers_of(rules, change):
                    if start <= each.known < end and max(each.day, each.known) > self._since - LONGEST_NOTICE:
                        day = effective(each.day, each.announced, each.known, each.not_before)
                        subject = each.instrument, each.successor, each.known, each.cause
                        found.append(Notice(day, order, *subject, change, each.row))
        found.sort(key=attrgetter("effective", "order", "instrument", "successor", "known"))
        self._days = [notice.effective for notice in found]

    def on(self, day: Day) -> list[Notice]:
        return self._between(day - 1, day)

    def _between(self, after: Day, until: Day) -> list[Notice]:
        return self._notices[bisect_right(self._days, after) : bisect_right(self._days, until)]

    def touching(self, members: Ints, after: Day, until: Day) -> list[Notice]:
        """Those that take effect after one day, up to another, and may touch a portfolio of `members`."""
        notices = self._between(after, until)
        held = positions(members, np.array([notice.instrument for notice in notices], np.int64))[1].tolist()
        return [
            each for each, is_held in zip(notices, held, strict=True) if is_held or each.change.do == "add"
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


def unheeded(
    context: Context, members: Ints, decisions: Sequence[Decision], after: Day, until: Day
) -> Iterator[Warned]:
    """Warnings of ended listings and of decisions, between two closes, that change nothing."""
    actions, names = context.market.actions, context.market.instruments.ids
    heeded = {trigger for change in context.rules.changes for trigger in change.after}
    remedy = "If it should, name it under `after` in one of the rule's `changes`."
    if len(actions.notices):
        rows = actions.notices[
            (after < actions.days[actions.notices]) & (actions.days[actions.notices] <= until)
        ]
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


def standing(context: Context, ids: Ints, day: Day) -> Iterator[Notice]:
    """The notices of the changes that ask a condition of each member at a regular chaining."""
    for order, change in enumerate(context.rules.changes):
        if change.when and not change.after:
            for instrument in ids[change.when.flags(Members(context, ids, day))].tolist():
                yield Notice(day, order, instrument, -1, day, "its condition holds", change)


def beside(context: Context, members: Ints, instrument: int, day: Day) -> tuple[Members, int]:
    """The scope in which aggregates compare an instrument with the members, and its row there."""
    ids = np.union1d(members, [instrument])
    return Members(context, ids, day), int(ids.searchsorted(instrument))


def swaps(
    context: Context, ids: Ints, notices: Sequence[Notice], day: Day, excluded: dict[int, str]
) -> list[Swap]:
    """What the notices do to the members `ids` at the close of `day`."""
    members, made = set(ids.tolist()), []
    leaving = {notice.instrument for notice in notices if notice.change.do not in ("add", "update")}
    for notice in notices:
        change, instrument = notice.change, notice.instrument
        if (instrument in members) == (change.do == "add"):
            continue
        if (
            change.after
            and change.when
            and not change.when.for_member(*beside(context, ids, instrument, day))
        ):
            continue
        swap = Swap(notice, -1, -1)
        if change.do == "add" and instrument not in leaving and instrument not in excluded:
            swap = Swap(notice, -1, instrument)
        elif change.do == "remove":
            source, entrant = _successor(context, notice, members - {instrument}, leaving, set(excluded), day)
            if entrant >= 0 or not change.keeps_without_successor:
                swap = Swap(notice, instrument, entrant, is_acquisition=source == "acquirer")
        members = (members | {swap.entrant}) - {swap.leaver, -1}
        made.append(swap)
    return made


def _successor(
    context: Context, notice: Notice, staying: set[int], gone: set[int], excluded: set[int], day: Day
) -> tuple[str, int]:
    """Where a successor is found, and which; -1 if none is.

    `gone` has notice to leave on the same day. A company that is named may be one of the `excluded`.
    """
    named = notice.successor
    for source in notice.change.successor:
        if source == "next":
            if not _seat_stays_filled(context, notice.instrument, staying, day):
                found = _next_in_ranking(context, notice.change, staying, gone | excluded, day)
                if found >= 0:
                    return source, found
        elif named < 0 or named in gone or Members(context, np.array([named]), day).get("ended")[0]:
            continue
        elif _pays_in_shares(context, notice, staying, day) if source == "acquirer" else named not in staying:
            return source, named
    return "", -1


def _pays_in_shares(context: Context, notice: Notice, staying: set[int], day: Day) -> bool:
    """Whether the action offers shares of its `new_id`, and the rule accepts those."""
    terms, where = context.market.actions.terms, notice.change.successor_where
    if notice.row < 0 or not terms["new_shares"][notice.row] * terms["old_shares"][notice.row] > 0:
        return False
    members = np.array(sorted(staying), np.int64)
    return not where or bool(where.for_member(*beside(context, members, notice.successor, day)))


def _next_in_ranking(context: Context, change: Change, staying: set[int], barred: set[int], day: Day) -> int:
    ranked_at = day if context.cutoff is None else context.cutoff
    listed_on = None if context.reviewed is None else context.calendar.shift(context.reviewed, 1)
    if change.ranked_at:
        asked = change.ranked_at.one(IndexValues(day, context.schedule, {}))
        ranked_at, listed_on = max(min(day, asked), context.market.closes.first), None
    ranking = review(replace(context, cutoff=ranked_at, listed_on=listed_on), ranked_at, {}).ranking.tolist()
    waiting = [instrument for instrument in ranking if instrument not in staying and instrument not in barred]
    scope = Members(context, np.array(sorted({*staying, *waiting}), np.int64), day)
    position = {instrument: n for n, instrument in enumerate(scope.ids.tolist())}
    fit = change.successor_where.flags(scope) if change.successor_where else np.ones(scope.size, bool)
    seats = Seats(context.rules.selection, scope)
    for instrument in staying:
        seats.fill(position[instrument])
    for each in waiting:
        if fit[position[each]] and not (seats.is_seated(position[each]) or seats.refusal(position[each])):
            return int(each)
    return -1


def _seat_stays_filled(context: Context, leaver: int, staying: set[int], day: Day) -> bool:
    """Whether another member, such as a second class of the company's shares, holds the leaver's seat."""
    if not context.rules.selection.one_seat_per:
        return False
    scope, row = beside(context, np.array(sorted(staying), np.int64), leaver, day)
    holders = seat_holders(context.rules.selection, scope)
    return bool(np.count_nonzero(holders == holders[row]) > 1)
