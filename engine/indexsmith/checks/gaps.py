"""Days that should have a value and have none, and ex-dates on days with no trading."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from indexsmith.actions import ENDING_ACTIONS
from indexsmith.checks.actions import TERMS
from indexsmith.checks.exchanges import IsOpen, Venue
from indexsmith.checks.findings import summarise
from indexsmith.checks.history import History, positions
from indexsmith.checks.rows import report_rows, rows_with
from indexsmith.days import NO_DAY, iso
from indexsmith.errors import Fault, Location
from indexsmith.readers.cells import Ints, Mask
from indexsmith.readers.table import Table

_LONGEST_HOLIDAY = 11
"""The most days from one close to the next that holidays explain."""

_HOLIDAYS_ABROAD = 2
"""How many days in a row two exchanges with one currency may differ."""

_STOPPED_DAYS = 5


def gaps(history: History, venues: Sequence[Venue] = ()) -> list[Fault]:
    """Pauses longer than any holiday, and days that an instrument misses while its exchange trades."""
    found = np.zeros(len(history.days), np.bool_)
    for span in history.spans.values():
        steps = np.diff(history.days[span])
        if (steps > _LONGEST_HOLIDAY).any():  # a monthly series has no gap between its months
            found[span.start + 1 : span.stop] = steps > max(_LONGEST_HOLIDAY, 2.5 * np.median(steps))
    for venue in venues:
        allowed = 0 if venue.is_exchange else _HOLIDAYS_ABROAD
        first = venue.days[0]
        busy = np.zeros(venue.days[-1] - first + 1, np.int32)
        busy[venue.busy_days - first] = 1
        busy_so_far = np.cumsum(busy)
        for span in (history.spans[code] for code in venue.codes):
            days = history.days[span] - first
            found[span.start + 1 : span.stop] |= busy_so_far[days[1:] - 1] - busy_so_far[days[:-1]] > allowed

    def describe(index: int) -> Fault:
        days = np.arange(history.days[index - 1] + 1, history.days[index])
        days = days if _is_weekend(days).all() else days[~_is_weekend(days)]
        start, end = iso(days[0]), iso(days[-1])
        return history.fault(
            index,
            "a gap: there is no value " + (f"on {end}" if start == end else f"from {start} to {end}"),
            "Likely rows are missing, or trading was suspended.",
        )

    return history.report(f"gaps in `{history.table.name}`", np.flatnonzero(found), describe)


def empty_days(prices: History, venues: Sequence[Venue], is_open: IsOpen | None) -> list[Fault]:
    """Trading days inside the range of the prices that have no price at all."""
    if is_open is None or not venues:
        return []
    priced = np.unique(np.concatenate([venue.days for venue in venues]))
    days = np.arange(priced[0], priced[-1] + 1, dtype=np.int32)
    days = days[is_open(days)]
    edges = np.flatnonzero(np.diff(~np.isin(days, priced), prepend=False, append=False))
    starts, ends = ([iso(day) for day in days[rows]] for rows in (edges[0::2], edges[1::2] - 1))

    def describe(run: int) -> Fault:
        start, end = starts[run], ends[run]
        when = f"day {start}" if start == end else f"days from {start} to {end}"
        return Fault(
            f"a gap: no instrument has a price on the trading {when}",
            "Likely a delivery is missing, or the shares trade on another exchange than the calendar's.",
            Location(prices.table.file),
        )

    runs = np.arange(len(starts))
    return summarise("runs of days with no prices", runs, describe, runs, starts)


def stopped_members(
    prices: History, venues: Sequence[Venue], members: Table | None, actions: Table | None
) -> list[Fault]:
    """Members whose prices end while their exchange trades on, with no action that ends their listing."""
    if members is None:
        return []
    codes, labels = members.texts("id")
    ends = members.dates("to") if members.has("to") else np.full(len(members), NO_DAY)
    current = _labels(codes[ends == NO_DAY], labels)
    if actions is not None:
        codes, labels = actions.texts("id")
        current -= _labels(codes[rows_with(actions, "type", *ENDING_ACTIONS)], labels)
    lasts = []
    for venue in venues:
        for last in (prices.spans[code].stop - 1 for code in venue.codes if prices.ids[code] in current):
            if np.count_nonzero(venue.busy_days > prices.days[last]) >= _STOPPED_DAYS:
                lasts.append(last)
    message = (
        "a gap: the prices end here, but it stays a member",
        "Likely rows are missing, or its delisting is missing from `actions` and `members`.",
    )
    return prices.report(
        "members whose prices end", np.array(lasts, np.int64), lambda last: prices.fault(last, *message)
    )


def _labels(codes: Ints, labels: list[str]) -> set[str]:
    return {labels[code] for code in codes.tolist() if code >= 0}


def closed_ex_dates(
    actions: Table, ids: Sequence[str], venues: Sequence[Venue], is_open: IsOpen | None
) -> list[Fault]:
    """Ex-dates on which the share's own exchange was closed. `ids` are those that the venues' codes name."""
    codes, labels = actions.texts("id")
    codes, days = positions(labels, ids)[codes], actions.dates("ex_date")
    dated = (days != NO_DAY) & rows_with(actions, "type", *TERMS)
    holiday = np.zeros(len(days), np.bool_)
    if is_open is not None:
        holiday[dated] = ~is_open(days[dated])
    closed = _is_weekend(days) | (holiday & (codes < 0))
    for venue in venues:
        rows = np.flatnonzero(np.isin(codes, venue.codes))
        if is_open is not None and is_open(venue.busy_days).all():  # it keeps the calendar's holidays
            closed[rows] |= holiday[rows]
        elif np.median(np.diff(venue.days, prepend=venue.days[0] - 1)) == 1:
            closed[rows] |= (venue.days[0] < days[rows]) & (days[rows] < venue.days[-1])
        closed[rows] &= ~np.isin(days[rows], venue.days)

    def explain(row: int) -> tuple[str, str]:
        day = (
            "falls on a weekend" if _is_weekend(days[row]) else "is a day on which its exchange has no prices"
        )
        return (
            f"an ex-date on a closed day: it {day}",
            "Likely it is the record or payment date, or day and month are swapped.",
        )

    return report_rows(actions, "ex-dates on closed days", np.flatnonzero(closed & dated), explain)


def _is_weekend(days: NDArray[Any]) -> Mask:
    weekend: Mask = (days + 3) % 7 >= 5  # day 0 was a Thursday
    return weekend
