"""The market, the rules and the dates under which formulas are evaluated."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from indexsmith.calendar import Calendar, Schedule
from indexsmith.days import Day
from indexsmith.errors import DataError, Fault
from indexsmith.exact import Ints, Labels, Num
from indexsmith.market.market import Market
from indexsmith.rulebook import BasketRules

_NOBODY: Ints = np.zeros(0, np.int64)


@dataclass(frozen=True, eq=False)
class ParentPortfolio:
    """What a calculated index holds."""

    ids: Ints
    weights: Callable[[Day], Num] | None = None
    """At the closes of a day. A review keeps only the members."""


@dataclass(frozen=True, eq=False)
class LastReview:
    """What `at_review` needs to evaluate a formula again as a review did."""

    cutoff: Day
    day: Day
    eligible: Ints
    incumbents: Ints
    """The members before the review."""
    basis: Num | None
    """For each of `incumbents`, what its weight was in proportion to."""
    parents: Mapping[str, ParentPortfolio]


@dataclass(frozen=True, eq=False)
class Context:
    """What the scopes of one step share."""

    market: Market
    rules: BasketRules
    calendar: Calendar
    schedule: Schedule
    """Its calendar may be another than the index's."""
    currency: str
    members: Ints = field(default_factory=lambda: _NOBODY)
    basis: Num | None = None
    """For each of `members`, what its weight was in proportion to."""
    cutoff: Day | None = None
    reviewed: Day | None = None
    chaining_day: Day | None = None
    listed_on: Day | None = None
    """The day for which parent lists are read, if not each scope's own."""
    last_review: LastReview | None = None
    weights: Num | None = None
    """For each of `members`, its share of the index before a regular chaining, if a formula asks for that."""
    previous_review: LastReview | None = None
    """While a review is held, the one before it."""
    parents: Mapping[str, ParentPortfolio] = field(default_factory=dict)
    """By index."""
    warnings: dict[Fault, str] = field(default_factory=dict)
    """What formulas have reported while they were evaluated, each with its topic."""

    def parent(self, index: str) -> ParentPortfolio:
        if index not in self.parents:
            cause = f"the members of `{index}` are not known here."
            raise DataError(cause, "Calculate it together with this index.", self.rules.parents[index])
        return self.parents[index]

    @property
    def chaining_events(self) -> tuple[str, str]:
        """The events of the schedule that bring a regular chaining."""
        return self.rules.chaining.at, self.rules.selection.at

    def is_chaining(self, day: Day) -> bool:
        return any(self.schedule.falls_on(event, day) for event in self.chaining_events)

    def convert(self, amounts: Num, ids: Ints, days: Ints | Day) -> Num:
        """From the listing currencies into that of the index."""
        instruments = self.market.instruments
        source, target = instruments.currencies.take(ids), Labels.of([self.currency])
        return self.market.rates.convert(
            amounts, source, target, days, self.rules.rate_max_age, instruments.labels(ids)
        )

    def quoted(self, local: Num, ids: Ints, days: Ints | Day) -> Num:
        """Prices in the listing currencies as the formula takes them."""
        places = self.rules.price_places
        return self.convert(local if places is None else local.rounded(places), ids, days)
