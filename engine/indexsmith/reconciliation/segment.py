"""A stretch of days over which one fault keeps its shape, with all that could explain a difference in it.

For a basket that is the time from one reweighting to the next. For a derived index it is its whole history.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from indexsmith.days import Day
from indexsmith.exact import Flags, Floats, Ints

SAME_SEASON = 21
"""By how many days the ex-date of a regular dividend may move from one year to the next."""

_SMALLEST_USUAL_MOVE = 0.003


@dataclass(frozen=True)
class Action:
    """The corporate actions that our data has for one member on one day."""

    name: str
    factor: float
    """The close before, over the price that the actions leave of it."""
    is_cash: bool


@dataclass(frozen=True, eq=False)
class Constituents:
    """A basket's members, or the series that a derived index follows. The arrays are days by ids."""

    ids: Sequence[str]
    weights: Floats
    """By what fraction the level moves if a price doubles."""
    paths: Floats
    """The changes of weight since the first day that come from prices alone."""
    returns: Floats
    """Each day's log return, after corporate actions. The first day's is 0."""
    prices: Floats
    """In the listing currency."""
    actions: Mapping[tuple[int, int], Action] = field(default_factory=dict)
    """By row and column."""
    are_held: bool = True
    spreads_dividends: bool = False
    """Whether the rule reinvests a dividend across the index, and not in its payer."""
    dividends: Mapping[int, Sequence[tuple[Day, float]]] = field(default_factory=dict)
    """If it does: the ex-dates and amounts that our data has, from about a year before, by column."""

    @cached_property
    def own_moves(self) -> Floats:
        """The returns less that of the market."""
        market = np.median(self.returns, axis=1, keepdims=True) if len(self.ids) > 2 else 0
        return self.returns - market

    @cached_property
    def usual_move(self) -> float:
        return max(1.5 * float(np.median(np.abs(self.own_moves))), _SMALLEST_USUAL_MOVE)


@dataclass(frozen=True, eq=False)
class Driver:
    """Something that a difference may accumulate with, such as time or an interest rate."""

    kind: str
    """`time`, `rate`, `exposure`, or `offset` for a fixed number of points."""
    id: str
    steps: Floats
    """By how much it advances on each day."""


@dataclass(frozen=True, eq=False)
class Segment:
    """Each array has a value for each day. Tolerances are in units of the ratio."""

    index: str
    days: Ints
    ratios: Floats
    """The published level over ours, and NaN on a day that is not published."""
    points: Floats
    """How many of our points a ratio of 1 is worth."""
    tolerance: Floats
    carried_variance: Floats
    """Of the rounding error that a day may pass on to all later levels."""
    equal: Flags
    next_ratio: float
    """That of the first published day after the segment, if there is one."""
    constituents: Constituents
    drivers: Mapping[str, Driver]
    outsiders: Callable[[], tuple[Sequence[str], Floats]]
    """The instruments that are no members, with their values relative to the index, from 1."""
    reweighted: bool = True
    """Whether the share counts were set anew at its first close, which ends a fault in an adjustment."""
    counts_points: bool = False

    def __len__(self) -> int:
        return len(self.days)

    @cached_property
    def published_rows(self) -> Ints:
        return np.flatnonzero(~np.isnan(self.ratios))

    def count(self, first: int, end: int) -> int:
        """The published days among some rows."""
        return int(np.diff(self.published_rows.searchsorted([first, end]))[0])

    @cached_property
    def accumulated(self) -> dict[str, Floats]:
        """What each driver would add to the ratio since the first day, with compounding."""
        rows = self.published_rows
        filled = np.interp(np.arange(len(self)), rows, self.ratios[rows])
        smooth = np.median(sliding_window_view(np.pad(filled, 1, mode="edge"), 3), axis=1)
        filled = np.where(np.abs(filled - smooth) > 0.05 * np.abs(smooth), smooth, filled)
        before = 1 if self.counts_points else np.append(0, filled[:-1])
        return {name: np.cumsum(before * driver.steps) for name, driver in self.drivers.items()}
