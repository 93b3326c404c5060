"""The days that the checks of prices look at, and the patterns of closes that several of them share."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from indexsmith.checks.data import LoadedData
from indexsmith.days import LAST_DAY, Day
from indexsmith.exact import Flags, Floats, Ints
from indexsmith.market.market import Market

LONGEST_HOLIDAY = 11
"""The most days from one close to the next that holidays explain."""

_EARLIER_ROWS = 260  # a year before the first day shows what is usual
_CHUNK_CELLS = 1 << 15


class Steps(NamedTuple):
    """Steps from one close of an instrument to its next, as rows of the matrix of closes."""

    ids: Ints
    starts: Ints
    ends: Ints

    def take(self, wanted: Flags | Ints) -> Steps:
        return Steps(*(column[wanted] for column in self))

    def joined(self, other: Steps) -> Steps:
        """Each step of either once, in order of instrument and day."""
        every = Steps(*map(np.concatenate, zip(self, other, strict=True)))
        return every.take(np.unique((every.ids.astype(np.int64) << 32) + every.ends, return_index=True)[1])


@dataclass(frozen=True, eq=False)
class Venue:
    """The instruments of one exchange or, where none is named, of one currency."""

    ids: Ints
    is_exchange: bool
    days: Ints
    """The days on which any of them has a price."""
    busy_days: Ints
    """The days on which at least half of those listed at the time have one."""


@dataclass(frozen=True, eq=False)
class Window:
    """A market from `first` up to its horizon."""

    data: LoadedData
    market: Market
    first: Day

    @cached_property
    def top(self) -> int:
        """The first row of the matrix that is looked at."""
        return max(int(self.market.closes.rows(self.first)) - _EARLIER_ROWS, 1)

    def steps_where(self, test: Callable[[Floats, Floats], Flags]) -> Steps:
        """The steps from one row to the next whose values before and after pass a test."""
        matrix = self.market.closes.matrix
        count, found = matrix.shape[1], [np.empty(0, np.int64)]
        size = max(1, _CHUNK_CELLS // count)
        for start in range(self.top, len(matrix) - 1, size):
            block = matrix[start : start + size + 1]
            found.append(np.flatnonzero(test(block[:-1], block[1:])) + start * count)
        rows, ids = np.divmod(np.concatenate(found), count)
        return Steps(ids, rows, rows + 1)

    @cached_property
    def pauses(self) -> Steps:
        """The steps over days on which only other instruments have a close."""
        found = self.steps_where(lambda before, after: np.isnan(before) > np.isnan(after))
        closes = self.market.closes
        found = found.take(closes.first_days[found.ids] < closes.days[found.ends])
        if not len(found.ids):
            return found
        return found._replace(starts=closes.last_rows[found.starts, found.ids].astype(np.int64))

    @cached_property
    def last_rows(self) -> Ints:
        """The row of each instrument's last close."""
        matrix = self.market.closes.matrix
        if np.isnan(matrix[-1]).any():
            return np.array(self.market.closes.last_rows[-1], np.int64)
        return np.full(matrix.shape[1], len(matrix) - 1)

    @cached_property
    def venue_of(self) -> Ints:
        """For each instrument, its position in `venues`."""
        exchanges, currencies = self.market.instruments.exchanges, self.market.instruments.currencies
        homes = np.where(exchanges.codes >= 0, exchanges.codes, -2 - currencies.codes)
        positions: Ints = np.unique(homes, return_inverse=True)[1]
        return positions

    @cached_property
    def venues(self) -> list[Venue]:
        closes, venue_of, pauses = self.market.closes, self.venue_of, self.pauses
        shape = (int(venue_of.max()) + 1, len(closes.days) + 1)

        def running(ids: Ints, starts: Ints, stops: Ints) -> Ints:
            """For each venue and row, how many of some spans of rows cover it."""
            changes = np.zeros(shape, np.int64)
            np.add.at(changes, (venue_of[ids], starts), 1)
            np.add.at(changes, (venue_of[ids], stops), -1)
            return changes.cumsum(axis=1)[:, self.top : -1]

        traded = np.flatnonzero(closes.first_days != LAST_DAY)
        listed = running(traded, closes.rows(closes.first_days[traded]), self.last_rows[traded] + 1)
        priced = listed - running(pauses.ids, pauses.starts + 1, pauses.ends)
        days, venues = closes.days[self.top :], []
        for number, (own, every) in enumerate(zip(priced, listed, strict=True)):
            ids = np.flatnonzero(venue_of == number)
            is_exchange = bool(self.market.instruments.exchanges.codes[ids[0]] >= 0)
            venues.append(Venue(ids, is_exchange, days[own > 0], days[(own > 0) & (2 * own >= every)]))
        return venues
