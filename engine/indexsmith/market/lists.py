"""Who was in a parent list, and what a committee decided."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from indexsmith.actions import SPIN_OFF_ACTIONS
from indexsmith.actions.timeline import stamp
from indexsmith.days import LAST_DAY, NO_DAY, Day
from indexsmith.errors import DataError, Location, suggest
from indexsmith.exact import Flags, Ints
from indexsmith.market.actions import Actions
from indexsmith.market.instruments import Instruments
from indexsmith.market.table import TypedTable


class Universe:
    """The spells of one list of the table `members`. A change is known at the close before it.

    A company that joins on the day of its spin-off joins a day later, since it counts with its parent then.
    """

    def __init__(self, table: TypedTable, name: str, instruments: Instruments, actions: Actions) -> None:
        lists = table.labels("universe")
        if name not in lists.names:
            remedy = f"Add its members. {suggest(name, lists.names)}"
            raise DataError(f"there is no list `{name}`.", remedy, Location(table.file))
        own = table.take(np.flatnonzero(lists.among([name])))
        self.ids, self.firsts = instruments.numbers(own.labels("id")), own.dates("from")
        self.lasts = np.where(own.given("to"), own.dates("to"), LAST_DAY)
        spun_off = actions.of_types(SPIN_OFF_ACTIONS)
        births = stamp(actions.new_ids[spun_off], actions.days[spun_off])
        self.firsts = self.firsts + np.isin(stamp(self.ids, self.firsts), births)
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


def decisions_of(table: TypedTable, index: str, instruments: Instruments, horizon: Day) -> list[Decision]:
    """Those for one index, in order of their days."""
    own = table.take(np.flatnonzero(table.labels("index").among([index]) & (table.days <= horizon)))
    columns = (
        own.days,
        own.labels("decision"),
        instruments.numbers(own.labels("id")),
        instruments.numbers(own.labels("new_id")),
        np.where(own.given("until"), own.dates("until"), LAST_DAY),
        own.labels("by"),
        own.labels("reason"),
        own.labels("index"),
    )
    return sorted({Decision(*row) for row in zip(*(column.tolist() for column in columns), strict=True)})
