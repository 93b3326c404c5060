"""What a download says, whatever its layout."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from indexsmith.days import Day
from indexsmith.errors import Location
from indexsmith.exact import Floats, Ints
from indexsmith.importers.records import Record
from indexsmith.importers.vendors import Vendor


@dataclass(frozen=True)
class History:
    """The closes, levels or rates of one id in one file, in order of date. NaN is no value."""

    id: str
    is_named: bool
    """False if the id is only the name of the file."""
    file: str
    headers: tuple[str, ...]
    """What the file calls it: the cells above its values, and its id in a long file."""
    fields: frozenset[str]
    """What the file's columns hold, as far as its header says."""
    vendor: Vendor
    lines: Ints
    days: Ints
    values: Floats
    adjusted_closes: Floats
    volumes: Floats
    turnovers: Floats
    actions: tuple[Record, ...]
    """Its dividends and splits, as the vendor gives them."""
    currency: str = ""
    """The code or the sign that the file gives with its values, if any."""


@dataclass(frozen=True)
class ActionList:
    """The rows of a file that has nothing but corporate actions."""

    records: tuple[Record, ...]
    is_split_adjusted: bool
    """Whether each dividend has been divided by the ratios of the later splits."""


class Security(NamedTuple):
    """A line of a list of members, as far as it says which instrument it is."""

    ticker: str
    isin: str = ""
    name: str = ""
    currency: str = ""
    country: str = ""


@dataclass(frozen=True, eq=False)
class Mention:
    """One row's reference to a security."""

    universe: str
    security: Security
    place: Location
    attributes: Mapping[str, str] = field(default_factory=dict)
    """For `instruments`, such as the sector."""


class Constituent(NamedTuple):
    """A member of the complete list of one day."""

    mention: Mention
    day: Day
    figures: Mapping[str, float]
    """For `reference`, such as the shares in issue."""


@dataclass(frozen=True)
class Period:
    """The first and the last day of a membership. NO_DAY and LAST_DAY are open ends."""

    mention: Mention
    first: Day
    last: Day


@dataclass(frozen=True)
class Change:
    """An addition or a removal. `day` is the first day in the list, or the first out of it."""

    mention: Mention
    day: Day
    is_addition: bool


@dataclass
class Contents:
    histories: list[History] = field(default_factory=list)
    action_lists: list[ActionList] = field(default_factory=list)
    constituents: list[Constituent] = field(default_factory=list)
    periods: list[Period] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)

    def add(self, other: Contents) -> None:
        for name, found in vars(other).items():
            getattr(self, name).extend(found)

    def mentions(self) -> list[Mention]:
        """Those of the latest lists first, so that their names and tickers are preferred."""
        constituents = sorted(self.constituents, key=lambda each: -each.day)
        return [
            *dict.fromkeys(each.mention for each in constituents),
            *(each.mention for each in self.periods),
            *(each.mention for each in self.changes),
        ]
