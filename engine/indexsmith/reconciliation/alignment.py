"""Two histories of one index, side by side, and how much of their difference rounding explains."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from indexsmith.exact import Flags, Floats, Ints
from indexsmith.market.series import History

_MOST_PLACES = 8
_FEWEST_SLIPS = 5
_NEIGHBOURS = 10  # a level that ends in zeros has as many places as those on either side of it


@dataclass(frozen=True, eq=False)
class Alignment:
    """Each array has a value for each day of our calculation."""

    days: Ints
    ours: Floats
    published: Floats
    """NaN on a day that the published history lacks."""
    our_unit: Floats
    """The last place of our level, such as 0.01."""
    published_unit: Floats
    counts_points: bool
    """The index starts from zero, so its levels are compared by their difference and not by their ratio."""

    @staticmethod
    def of(ours: History, our_places: Ints, published: History, *, counts_points: bool) -> Alignment:
        _, own, theirs = np.intersect1d(ours.days, published.days, return_indices=True)
        values, units = np.full(len(ours.days), np.nan), np.zeros(len(ours.days))
        values[own], units[own] = published.values[theirs], last_places(published.values)[theirs]
        return Alignment(ours.days, ours.values, values, np.power(10.0, -our_places), units, counts_points)

    @cached_property
    def shared(self) -> Flags:
        return ~np.isnan(self.published)

    @cached_property
    def equal(self) -> Flags:
        """Whether the two levels of a day are the same, to the places that both have."""
        coarser = np.maximum(self.our_unit, self.published_unit)
        return np.abs(self.published - self.ours) <= coarser / 2 * (1 + 1e-6)

    @cached_property
    def scale(self) -> float:
        """The published level over ours on the first day that they share. It is 1 if they agree then."""
        first = int(self.shared.argmax())
        gap, unit = abs(self.published[first] - self.ours[first]), self.our_unit + self.published_unit
        if self.counts_points or gap <= unit[first] or min(self.ours[first], self.published[first]) <= 0:
            return 1.0
        return float(self.published[first] / self.ours[first])

    @cached_property
    def differences(self) -> Floats:
        """The published level less ours, in our points."""
        return self.published / self.scale - self.ours

    def points(self, levels: Floats, rows: Ints) -> Floats:
        """How many of our points a ratio of 1 is worth."""
        return np.ones(len(rows)) if self.counts_points else np.maximum(levels, self.our_unit[rows] / 2)

    def ratios(self, levels: Floats, rows: Ints) -> Floats:
        """The published levels of some days over our `levels`, which may be more exact than `ours`."""
        return 1 + (self.published[rows] / self.scale - levels) / self.points(levels, rows)

    @cached_property
    def tolerance(self) -> Floats:
        """In our points: the rounding of the published level, and as much again or one unit of ours."""
        half = self.published_unit / self.scale / 2
        return half + np.maximum(half, self.our_unit * (1.75 if self._rounds_otherwise() else 1))

    def _rounds_otherwise(self) -> bool:
        """Whether the levels often go from equal to one unit apart, as when a provider rounds in between."""
        units = (self.differences / self.our_unit)[self.shared].round()
        slips = np.count_nonzero((units[:-1] == 0) & (np.abs(units[1:]) == 1))
        return bool(slips >= max(_FEWEST_SLIPS, np.count_nonzero(units == 0) / 20))


def last_places(values: Floats) -> Floats:
    """The unit to which each value was rounded. A history may have fewer places in its early years."""
    places = np.full(len(values), _MOST_PLACES)
    for count in range(_MOST_PLACES - 1, -1, -1):
        places[np.isclose(values, values.round(count), rtol=1e-14, atol=0)] = count
    padded = np.pad(places, _NEIGHBOURS, mode="reflect" if len(places) > 1 else "edge")
    windows = sliding_window_view(padded, _NEIGHBOURS + 1).max(axis=1)
    units: Floats = 10.0 ** -np.minimum(windows[: len(values)], windows[_NEIGHBOURS:])
    return units
