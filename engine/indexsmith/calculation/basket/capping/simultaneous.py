"""Bounds on several kinds of group that hold at once, such as on each company and on each sector.

Each member's weight is scaled by one factor for each of its groups, and a group's factor differs from 1 only
if the group is at a bound. If the groups nest, that has an exact solution. If they cross, as sectors and
countries do, it is in general irrational, and is found in floating point.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from indexsmith.calculation.basket.capping.groups import Groups
from indexsmith.calculation.basket.capping.redistribution import (
    OutOfReach,
    Pools,
    Redistributed,
    Redistribution,
)
from indexsmith.exact import Floats, Num

TOLERANCE = 1e-10
"""By how much a weight that was found in floating point may miss its bound."""

_MOST_SWEEPS = 5_000
_CONVERGED = 1e-14


class Incompatible(Exception):
    """The bounds cannot all hold. The text says why."""


@dataclass(frozen=True, eq=False)
class Bounds:
    groups: Groups
    caps: Num | None
    floors: Num | None


def within_all(weights: Num, bounds: Sequence[Bounds]) -> Redistributed | None:
    """The members' weights within all the bounds; None if they are already. Raises Incompatible."""
    levels = sorted(bounds, key=lambda level: -level.groups.count)
    nests = all(
        (outer.groups.of_member[inner.groups.first][inner.groups.of_member] == outer.groups.of_member).all()
        for inner, outer in pairwise(levels)
    )
    try:
        return _nested(weights, levels) if nests else _crossing(weights, levels)
    except OutOfReach as error:
        most = "at most" if error.bound == "cap" else "at least"
        raise Incompatible(f"they hold {most} {float(error.reach):.4%}, not 100%") from None


def _nested(weights: Num, levels: Sequence[Bounds]) -> Redistributed | None:
    """A group's bound becomes bounds on its members: the weights that they have when the group reaches it."""
    held = weights.value > 0
    floors, caps = Num.full(len(weights), 0), Num(held.astype(float))
    for level in levels:
        groups = level.groups
        least, most = groups.totals(floors), groups.totals(caps)
        inner = Redistribution(weights, held, caps, floors, pools=Pools(groups.of_member, groups.count))
        for bounds, reach, sign in ((level.caps, least, 1), (level.floors, most, -1)):
            if (
                bounds is not None
                and (missed := (most.value > 0) & (sign * reach.compared(bounds) > 0)).any()
            ):
                name, row = groups.names(missed)[0], int(missed.argmax())
                size = np.count_nonzero(held & (groups.of_member == row))
                side = "at least" if sign > 0 else "at most"
                raise Incompatible(f"the {size} members of {name} hold {side} {reach.value[row]:.4%}")
        if level.caps is not None:
            caps = _at_totals(inner, level.caps, most.compared(level.caps) > 0, caps)
        if level.floors is not None:
            floors = _at_totals(inner, level.floors, least.compared(level.floors) < 0, floors)
    return Redistribution(weights, held, caps, floors).result()


def _at_totals(inner: Redistribution, totals: Num, pools: np.ndarray, otherwise: Num) -> Num:
    """The weights that the members of some pools have if those have these totals."""
    members = inner.pools.flagged(pools) & inner.taking_part
    if inner.pools.count == len(members):
        return Num.where(members, totals, otherwise)
    found = Redistribution(
        inner.weights, members, inner.caps, inner.floors, None, inner.pools, totals
    ).result()
    assert found
    return Num.where(members, found.weights, otherwise)


def _crossing(weights: Num, levels: Sequence[Bounds]) -> Redistributed | None:
    """Each kind of group in turn gets the factors that it would need if those of the others were final."""
    factors = np.ones((len(levels), len(weights)))
    for _ in range(_MOST_SWEEPS):
        before = factors.copy()
        for row, level in enumerate(levels):
            factors[row] = 1
            factors[row] = _own_factors(weights.value * factors.prod(axis=0), level)
        if (np.abs(factors - before) <= _CONVERGED * factors).all():
            break
        if factors.min() < 1e-30:
            break
    if (factors == 1).all():
        return None
    rounded = Num(np.array([float(f"{factor:.12g}") for factor in factors.prod(axis=0)]))
    result = weights * rounded / (weights * rounded).total()
    for level in levels:
        totals = level.groups.totals(result).value
        floors, caps = (level.floors or Num.of(0)).value, (level.caps or Num.of(1)).value
        if (missed := (totals > 0) & ((totals < floors - TOLERANCE) | (totals > caps + TOLERANCE))).any():
            raise Incompatible(f"no weights bring {level.groups.names(missed)[0]} within its bounds as well")
    return Redistributed(result, rounded, [])


def _own_factors(values: Floats, level: Bounds) -> Floats:
    totals = np.bincount(level.groups.of_member, values)
    found = Redistribution(Num(totals / totals.sum()), totals > 0, level.caps, level.floors).result()
    return np.ones(len(values)) if found is None else found.factors.value[level.groups.of_member]
