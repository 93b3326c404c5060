"""Exact arithmetic on whole arrays, which is many times quicker than one `Fraction` after another."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from math import lcm
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from indexsmith.exact.arrays import Flags, Floats, Ints

Integers: TypeAlias = NDArray[np.object_]
"""Python's integers, which never overflow."""

_DIGITS = 1e15  # a decimal with fewer digits survives the trip through a float
_PLACES = (0, 2, 4, 6, 8, 10)


def as_decimals(values: Floats) -> tuple[Floats, int, Flags]:
    """The values in units of one decimal place, that place, and which values are no whole number of units."""
    sample = values.ravel()[:: max(values.size // 61, 1)]
    first = next((places for places in _PLACES if not _in_units(sample, places)[1].any()), 0)
    best: tuple[Floats, int, Flags] | None = None
    for places in _PLACES[_PLACES.index(first) :]:
        units, others = _in_units(values, places)
        if best is None or np.count_nonzero(others) < np.count_nonzero(best[2]):
            best = units, places, others
        if not others.any():
            break
    assert best
    return best


def _in_units(values: Floats, places: int) -> tuple[Floats, Flags]:
    units = np.rint(values * 10.0**places)
    others = ~((units / 10.0**places == values) & (np.abs(units) < _DIGITS))
    if others.any():
        units[others] = 0
        others &= ~np.isnan(values)
    return units, others


@dataclass(frozen=True, eq=False)
class Ratios:
    """Fractions that are not reduced. The two arrays have one shape; a missing value is any ratio."""

    top: Integers
    bottom: Integers

    @staticmethod
    def of(values: Floats, others: Flags | None, exact: Callable[..., Fraction]) -> Ratios:
        """The decimals that `values` were read from. `exact` gives those of `others`, and any long ones."""
        units, places, long = as_decimals(values)
        top, bottom = units.astype(np.int64).astype(object), np.full(values.shape, 10**places, object)
        for index in np.argwhere(long if others is None else long | others).tolist():
            top[tuple(index)], bottom[tuple(index)] = exact(*index).as_integer_ratio()
        return Ratios(top, bottom)

    def __mul__(self, other: Ratios) -> Ratios:
        return Ratios(self.top * other.top, self.bottom * other.bottom)

    def __truediv__(self, other: Ratios) -> Ratios:
        return Ratios(self.top * other.bottom, self.bottom * other.top)

    def __add__(self, other: Ratios) -> Ratios:
        return Ratios(self.top * other.bottom + other.top * self.bottom, self.bottom * other.bottom)

    def __sub__(self, other: Ratios) -> Ratios:
        return Ratios(self.top * other.bottom - other.top * self.bottom, self.bottom * other.bottom)

    def rearranged(self, move: Callable[[NDArray[Any]], NDArray[Any]]) -> Ratios:
        return Ratios(move(self.top), move(self.bottom))

    @staticmethod
    def where(mask: Flags, chosen: Ratios, other: Ratios) -> Ratios:
        return Ratios(np.where(mask, chosen.top, other.top), np.where(mask, chosen.bottom, other.bottom))

    def totals(self, groups: Ints, count: int) -> Ratios:
        """The sum of a row within each of `count` groups."""
        top, bottom = np.zeros(count, object), np.ones(count, object)
        alone = np.bincount(groups, minlength=count)[groups] == 1
        top[groups[alone]], bottom[groups[alone]] = self.top[alone], self.bottom[alone]
        if len(rows := np.flatnonzero(~alone & (self.bottom != 0))):
            rows = rows[np.argsort(groups[rows], kind="stable")]
            starts = np.flatnonzero(np.diff(groups[rows], prepend=-1))
            shared = np.gcd(self.top[rows], self.bottom[rows])
            tops, bottoms = self.top[rows] // shared, self.bottom[rows] // shared
            owners = groups[rows[starts]]
            bottom[owners] = np.array([lcm(*part) for part in np.split(bottoms, starts[1:])], object)
            top[owners] = np.add.reduceat(tops * (bottom[groups[rows]] // bottoms), starts)
        return Ratios(top, bottom)
