"""One series to calculate, and where it starts."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, TypeAlias

from indexsmith.days import Day
from indexsmith.rulebook import Series

Key: TypeAlias = tuple[str, str]
"""An index and a variant."""

State: TypeAlias = dict[str, Any]
"""All that a series needs to go on after a close, as JSON data. Its `day` is the ISO date of that close."""


@dataclass(frozen=True)
class Start:
    """The close at which a running index is taken over, and its level then."""

    day: Day
    level: Fraction


@dataclass(frozen=True, eq=False)
class Job:
    series: Series
    start: Start | None = None
    """None starts it as its rule says."""
    parents: Mapping[Key, Job] = field(default_factory=dict)

    @property
    def key(self) -> Key:
        return self.series.key

    def with_parents(self) -> list[Job]:
        """All that it follows, each before its followers, and then itself."""
        ancestors = [each for parent in self.parents.values() for each in parent.with_parents()]
        return list(dict.fromkeys([*ancestors, self]))

    @property
    def first_day(self) -> Day:
        base = self.series.methodology.base
        if self.start:
            return self.start.day
        return base.day if base.history_from is None else base.history_from
