"""What any calculation reports as it goes."""

from __future__ import annotations

from dataclasses import dataclass

from indexsmith.days import Day
from indexsmith.errors import Fault
from indexsmith.exact import Ints, Labels, Num


class Record:
    """Calculations yield records in order of time. The output tables and `explain` are made from them."""


@dataclass(frozen=True, eq=False)
class Published(Record):
    """Rounded levels of some days."""

    days: Ints
    levels: Num
    labels: Labels
    places: int

    def indicative_days(self) -> list[Day]:
        days: list[Day] = self.days[self.labels.among(["I"])].tolist()
        return days


@dataclass(frozen=True)
class EventRow(Record):
    """A row of the events file."""

    day: Day
    event: str
    instrument: str
    detail: str


@dataclass(frozen=True)
class Warned(Record):
    day: Day
    fault: Fault
    topic: str = ""
    """Of many warnings on one topic, only the first few are shown."""
