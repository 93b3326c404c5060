"""What the calculation of a basket reports."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from indexsmith.calculation.basket.adjustments import Step
from indexsmith.calculation.basket.changes import Swap
from indexsmith.calculation.basket.composition import Composition
from indexsmith.calculation.basket.holdings import Holdings
from indexsmith.calculation.basket.scopes import Members
from indexsmith.calculation.records import Noted, Record
from indexsmith.days import Day
from indexsmith.exact import Ints, Num


@dataclass(frozen=True, eq=False)
class Valued(Record):
    """The level formula on a run of days, held and undisclosed ones too."""

    days: Ints
    scope: Members
    """Its names, as days by members where they change."""
    levels: Num
    """Not rounded."""
    holdings: Holdings
    """On the last day, after that day's actions and before its close."""
    local: Num
    """The prices in the listing currencies, before a spun-off company is added to its parent's."""
    spin_offs: Ints
    """The rows of the actions whose new companies count on this one day."""


@dataclass(frozen=True, eq=False)
class Adjusted(Record):
    steps: list[tuple[Step, Holdings, Holdings]]
    """Each with the holdings before it and after it."""


@dataclass(frozen=True)
class Changed(Noted):
    swap: Swap


@dataclass(frozen=True, eq=False)
class Chained(Record):
    """A new portfolio at the close of `day`."""

    day: Day
    reason: str
    """Empty if members were exchanged at equal weight, with no chaining."""
    level: Fraction
    interim: Num | None
    scope: Members
    """The names of the level formula for the new portfolio at that close."""
    composition: Composition | None = None
