"""Members that leave, enter or are frozen between reviews."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from indexsmith.actions import ACTIONS, ENDING_ACTIONS, type_mask
from indexsmith.calculation.basket.context import Context
from indexsmith.calculation.basket.scopes import Members
from indexsmith.calculation.basket.selection import Seats, review, seat_holders
from indexsmith.calculation.records import Warned
from indexsmith.days import LAST_DAY, NO_DAY, Day, iso
from indexsmith.errors import Fault
from indexsmith.exact import Ints
from indexsmith.language import Scope, Value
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

    def joins_chaining_of(self, day: Day) -> bool:
        """Whether a regular chaining at the close before it makes this change too."""
        return self.known <= day and self.change.do in ("add", "remove")


@dataclass(frozen=True)
class Swap:
    """A change as it is made. An instrument is -1 where there is none."""

    notice: Notice
    leaver: int
    entrant: int


class _Dates(Scope):
    values: dict[str, Value]

    def get(self, name: str) -> Value:
        return self.day if name == "date" else self.values[name]


class Notices:
    """Every notice for a series, each under the rules in force on the day that it became known."""

    def __init__(self, series: Series, market: Market, since: Day) -> None:
        found: list[Notice] = []
        calendar = series.methodology.calendar
        for start, rules in zip(series.starts, series.versions, strict=True):
            assert isinstance(rules, BasketRules)
            end = min(series.next_amendment(start), calendar.last - 400)
            for order, change in enumerate(rules.changes):
                for cause, ex_day, announced, known, instrument, successor in _triggers(
                    series, market, change
                ):
                    if max(start, calendar.first + 7) <= known < end and max(ex_day, known) > since - 400:
                        dates = _Dates(known, series.schedule(rules))
                        dates.values = {
                            "ex_date": ex_day,
                            "announced": None if announced == NO_DAY else announced,
                        }
                        effective = calendar.on_or_after(max(change.effective.one(dates), known))
                        found.append(Notice(effective, order, instrument, successor, known, cause, change))
        self._notices = sorted(found)
        self._days = [notice.effective for notice in self._notices]

    def on(self, day: Day) -> list[Notice]:
        return self._notices[bisect_right(self._days, day - 1) : bisect_right(self._days, day)]

    def next_day(self, after: Day, members: Ints) -> Day:
        """The first day after `after` on which a notice may touch a portfolio of `members`."""
        for position in range(bisect_right(self._days, after), len(self._days)):
            notice = self._notices[position]
            if notice.change.do == "add" or notice.instrument in members:
                return notice.effective
        return LAST_DAY


def _triggers(
    series: Series, market: Market, change: Change
) -> Iterator[tuple[str, Day, Day, Day, int, int]]:
    """The cause, date, day of announcement, day known, instrument and successor of each trigger."""
    calendar, actions = series.methodology.calendar, market.actions
    for trigger in change.after:
        if trigger in ACTIONS:
            rows = actions.notices[actions.types[actions.notices] == ACTIONS.index(trigger)]
            columns = (actions.days, actions.announced, actions.known, actions.ids, actions.new_ids)
            for row in zip(*(column[rows].tolist() for column in columns), strict=True):
                yield trigger.replace("_", " "), row[0], row[1], row[2], row[3], row[4]
        elif trigger == "decision":
            for each in market.decisions(series.methodology.id):
                if each.kind in ("replace", "remove"):
                    yield str(each), each.day, NO_DAY, each.day, each.instrument, each.successor
        else:
            verb, name = trigger.split(" ", 1)
            universe = market.universe(name)
            for day, instrument in universe.changes(joins=verb == "joins"):
                if calendar.first + 7 < day < calendar.last - 7:
                    before, first = calendar.shift(day, -1), calendar.on_or_after(day)
                    if (
                        before <= market.horizon
                        and universe.on(before)[instrument] != universe.on(first)[instrument]
                    ):
                        yield trigger, first, NO_DAY, before, instrument, -1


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
    leaving = {notice.instrument for notice in notices if notice.change.do != "add"}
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
            entrant = _successor(context, notice, members - {instrument}, leaving, set(excluded), day)
            if entrant >= 0 or not change.keeps_without_successor:
                swap = Swap(notice, instrument, entrant)
        members = (members | {swap.entrant}) - {swap.leaver, -1}
        made.append(swap)
    return made


def _successor(
    context: Context, notice: Notice, staying: set[int], gone: set[int], excluded: set[int], day: Day
) -> int:
    """`gone` has notice to leave on the same day. A company that is named may be one of the `excluded`."""
    barred = gone | excluded
    for source in notice.change.successor:
        if (
            source == "named"
            and notice.successor not in {-1, *staying, *gone}
            and not Members(context, np.array([notice.successor]), day).get("ended")[0]
        ):
            return notice.successor
        if (
            source == "next"
            and not _seat_stays_filled(context, notice.instrument, staying, day)
            and (found := _next_in_ranking(context, notice.change, staying, barred, day)) >= 0
        ):
            return found
    return -1


def _next_in_ranking(context: Context, change: Change, staying: set[int], barred: set[int], day: Day) -> int:
    ranked_at = day if context.cutoff is None else context.cutoff
    listed_on = None if context.reviewed is None else context.calendar.shift(context.reviewed, 1)
    if change.ranked_at:
        asked = change.ranked_at.one(_Dates(day, context.schedule))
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
