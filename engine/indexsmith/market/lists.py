"""Who was in a parent list, and what a committee decided."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np

from indexsmith.days import LAST_DAY, NO_DAY, Day
from indexsmith.errors import DataError, Fault, Location, suggest
from indexsmith.exact import Flags, Ints
from indexsmith.market import columns
from indexsmith.market.actions import Actions
from indexsmith.market.instruments import Instruments
from indexsmith.readers.table import Table
from indexsmith.readers.texts import letters

DECISIONS = ("replace", "remove", "exclude", "disruption")


class Universe:
    """The spells of one list of the table `members`. A change is known at the close before it.

    A company that joins on the day of its spin-off joins a day later, since it counts with its parent then.
    """

    def __init__(self, table: Table, name: str, instruments: Instruments, actions: Actions) -> None:
        lists = columns.full_labels(table, "universe")
        if name not in lists.names:
            remedy = f"Add its members. {suggest(name, lists.names)}"
            raise DataError(f"there is no list `{name}`.", remedy, Location(table.file))
        firsts, lasts = columns.dates_or_none(table, "from"), columns.dates_or_none(table, "to")
        rows = np.flatnonzero(lists.among([name]))
        self.ids = instruments.known(table, columns.full_labels(table, "id").take(rows), rows)
        self.firsts, self.lasts = firsts[rows], np.where(lasts[rows] == NO_DAY, LAST_DAY, lasts[rows])
        columns.refuse(
            table, self.lasts < self.firsts, lambda row: "`to` lies before `from`", "Swap them.", rows
        )
        spun_off = actions.of_types(["spin_off"])
        births = columns.stamp(actions.new_ids[spun_off], actions.days[spun_off])
        self.firsts = self.firsts + np.isin(columns.stamp(self.ids, self.firsts), births)
        self._size = len(instruments)

    def on(self, day: Day) -> Flags:
        """For every instrument, whether it is in the list."""
        members = np.zeros(self._size, bool)
        members[self.ids[(self.firsts <= day) & (day <= self.lasts)]] = True
        return members

    def changes(self, joins: bool) -> list[tuple[Day, int]]:
        """The first day in the list, or out of it, with the instrument."""
        real = self.firsts != NO_DAY if joins else self.lasts != LAST_DAY
        days: Ints = self.firsts[real] if joins else self.lasts[real] + 1
        return sorted(zip(days.tolist(), self.ids[real].tolist(), strict=True))


@dataclass(frozen=True, order=True)
class Decision:
    day: Day
    """The first day on which it counts."""
    kind: str
    instrument: int
    successor: int
    until: Day
    by: str
    reason: str
    index: str

    def __str__(self) -> str:
        return f"decided by {self.by}: {self.reason}"


def read_decisions(table: Table | None, instruments: Instruments, horizon: Day) -> list[Decision]:
    if table is None or not len(table):
        return []
    days, until = columns.full_dates(table, "date"), columns.dates_or_none(table, "until")
    kinds, by, reason, index = (
        columns.full_labels(table, name) for name in ("decision", "by", "reason", "index")
    )
    ids, new_ids = (
        instruments.known(table, columns.labels_or_none(table, name)) for name in ("id", "new_id")
    )
    for bad, cause, remedy in (
        (~kinds.among(DECISIONS), "there is no such decision", f"Choose from: {', '.join(DECISIONS)}."),
        (~kinds.among(["disruption"]) & (ids < 0), "the decision has no `id`", "Name the instrument."),
        (kinds.among(["replace"]) & (new_ids < 0), "the replacement has no `new_id`", "Name the successor."),
        ((until != NO_DAY) & (until < days), "`until` lies before `date`", "Swap them."),
    ):
        columns.refuse(table, bad, lambda row, cause=cause: cause, remedy)  # type: ignore[misc]
    until = np.where(until == NO_DAY, LAST_DAY, until)
    rows = zip(
        *(each.tolist() for each in (days, kinds, ids, new_ids, until, by, reason, index)), strict=True
    )
    return sorted({Decision(*row) for row in rows if row[0] <= horizon})


def misspelt(decisions: Iterable[Decision], index: str, folder: str) -> list[Fault]:
    """Warnings of decisions that are likely meant for `index`, but spell it otherwise."""
    return [
        Fault(
            f"`decisions` has rows for `{name}`, which do not count for `{index}`.",
            f"If they should, write `{index}`.",
            Location(folder),
        )
        for name in sorted({each.index for each in decisions} - {index})
        if _is_slip_for(name, index)
    ]


def _is_slip_for(name: str, index: str) -> bool:
    """Case and punctuation aside, the same or nearly. Other digits make another index."""
    given, wanted = letters(name), letters(index)
    same_digits = re.sub(r"\D", "", given) == re.sub(r"\D", "", wanted)
    return same_digits and bool(get_close_matches(given, [wanted], cutoff=0.95))
