"""Bringing weights within their bounds, with the excess or the shortfall shared among the others.

Each round shares out what is left among the weights that are still free, and fixes those that break a bound.
Where some are too high and others too low, only the side that is out by more is certain to stay at its
bounds, so only that side is fixed (the method of Bitran and Hax).
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Literal

import numpy as np

from indexsmith.exact import Flags, Ints, Num


@dataclass(frozen=True, eq=False)
class Pools:
    """Sets of weights, each of which keeps its total. Without `of_weight` there is one."""

    of_weight: Ints | None = None
    count: int = 1

    def totals(self, numbers: Num) -> Num:
        return numbers.total() if self.of_weight is None else numbers.totals(self.of_weight, self.count)

    def counts(self, flags: Flags) -> Ints:
        if self.of_weight is None:
            return np.array([np.count_nonzero(flags)])
        return np.bincount(self.of_weight[flags], minlength=self.count)

    def for_weights(self, numbers: Num) -> Num:
        return numbers if self.of_weight is None else numbers.take(self.of_weight)

    def flagged(self, pools: Flags) -> Flags:
        return pools if self.of_weight is None else pools[self.of_weight]


@dataclass(frozen=True, eq=False)
class Breach:
    """The weights that one round fixed at their bounds."""

    bound: Literal["cap", "floor"]
    number: int
    rows: Flags
    weights: Num
    bounds: Num


@dataclass(frozen=True, eq=False)
class Redistributed:
    weights: Num
    factors: Num
    """The new weights are in proportion to the old ones times these, which are 1 wherever possible."""
    breaches: list[Breach]


class OutOfReach(Exception):
    """The `count` weights of a pool that take part can total `reach` at best, and must total `needed`."""

    def __init__(self, bound: str, pool: int, count: int, reach: Fraction, needed: Fraction) -> None:
        super().__init__(bound)
        self.bound, self.pool, self.count, self.reach, self.needed = bound, pool, count, reach, needed


@dataclass(frozen=True, eq=False)
class Redistribution:
    weights: Num
    """They total 1."""
    taking_part: Flags
    """The others keep their weights."""
    caps: Num | None = None
    floors: Num | None = None
    shares: Num | None = None
    """What each one's part of an excess is in proportion to, if not to its weight."""
    pools: Pools = Pools()
    targets: Num | None = None
    """The total of each pool, if that is to change."""

    @cached_property
    def out_of_bounds(self) -> tuple[Flags, Flags]:
        """Those that take part and are above their caps at the start, and those below their floors."""
        return self._breaking(self.weights, self.taking_part)

    def result(self) -> Redistributed | None:
        """None if nothing changes. Raises OutOfReach."""
        free = self.taking_part if self.shares is None else self.taking_part & (self.shares.value > 0)
        over, under = self.out_of_bounds
        if self.targets is None and not (over | under).any():
            return None
        touched = self.pools.counts(over | under if self.targets is None else self.taking_part) > 0
        totals, breaches = self._totals(), list[Breach]()
        weights = self._at_bounds(self.weights, over & ~free, under & ~free, breaches)
        self._check_reach(weights, free, totals, touched)
        free, lift = free & self.pools.flagged(touched), Num.of(1)
        is_balanced = self.targets is None and not breaches
        while True:
            if not is_balanced:
                weights, lift = self._shared_out(weights, free, totals)
                over, under = self._breaking(weights, free)
            over, under = self._larger_side(weights, over, under)
            if not (over | under).any():
                return Redistributed(weights, self._factors(weights, free, lift), breaches)
            weights = self._at_bounds(weights, over, under, breaches)
            free, is_balanced = free & ~over & ~under, False

    @property
    def _floors(self) -> Num | None:
        """A weight that gives up a share other than in proportion could fall below zero."""
        return Num.full(len(self.weights), 0) if self.floors is None and self.shares else self.floors

    def _totals(self) -> Num:
        if self.targets is not None:
            return self.targets
        return Num.of(1) if self.pools.of_weight is None else self.pools.totals(self.weights)

    def _breaking(self, weights: Num, among: Flags) -> tuple[Flags, Flags]:
        def beyond(bounds: Num | None, sign: int) -> Flags:
            found = np.zeros(len(among), bool)
            if bounds is None:
                return found
            if among.all():
                return sign * weights.compared(bounds) > 0
            found[among] = sign * weights.take(among).compared(bounds.take(among)) > 0
            return found

        return beyond(self.caps, 1), beyond(self._floors, -1)

    def _larger_side(self, weights: Num, over: Flags, under: Flags) -> tuple[Flags, Flags]:
        if not (over.any() and under.any()):
            return over, under
        bounded = self._at_bounds(weights, over, under, [])
        before, after = (self.pools.totals(Num.where(over | under, each, 0)) for each in (weights, bounded))
        excess_is_larger = self.pools.flagged(before.compared(after) >= 0)
        return over & excess_is_larger, under & ~excess_is_larger

    def _at_bounds(self, weights: Num, over: Flags, under: Flags, breaches: list[Breach]) -> Num:
        number = breaches[-1].number + 1 if breaches else 1
        if self.caps is not None and over.any():
            breaches.append(Breach("cap", number, over, weights.take(over), self.caps.take(over)))
            weights = Num.where(over, self.caps, weights)
        if (floors := self._floors) is not None and under.any():
            breaches.append(Breach("floor", number, under, weights.take(under), floors.take(under)))
            weights = Num.where(under, floors, weights)
        return weights

    def _check_reach(self, weights: Num, free: Flags, totals: Num, touched: Flags) -> None:
        caps = Num.full(len(weights), 1) if self.caps is None else self.caps
        sides = [("cap", caps, 1)]
        if self._floors is not None or self.targets is not None:  # or nothing holds the weights up
            sides.append(("floor", self._floors or Num.of(0), -1))
        for bound, bounds, sign in sides:
            reach = self.pools.totals(Num.where(free, bounds, weights))
            if (missed := touched & (sign * reach.compared(totals) < 0)).any():
                pool = int(missed.argmax())
                kept = self.pools.totals(Num.where(self.taking_part, 0, weights)).exact(pool)
                count = int(self.pools.counts(self.taking_part)[pool])
                raise OutOfReach(bound, pool, count, reach.exact(pool) - kept, totals.exact(pool) - kept)

    def _shared_out(self, weights: Num, free: Flags, totals: Num) -> tuple[Num, Num]:
        """The weights once the free ones make up the totals, and the factor by which those have grown."""
        pools = self.pools
        left = totals - pools.totals(Num.where(free, 0, weights))
        held = pools.totals(Num.where(free, self.weights, 0))
        if self.shares is None:
            lift = pools.for_weights(left / held)
            return Num.where(free, self.weights * lift, weights), lift
        rate = (left - held) / pools.totals(Num.where(free, self.shares, 0))
        return Num.where(free, self.weights + self.shares * pools.for_weights(rate), weights), Num.of(1)

    def _factors(self, weights: Num, free: Flags, lift: Num) -> Num:
        is_held = self.weights.value > 0
        if self.shares is None and self.pools.of_weight is None and lift.value[0] > 0:
            return Num.where(free | ~is_held, 1, weights / (self.weights * lift))
        changed = self.taking_part & self.pools.flagged(self.pools.counts(free | self._rigid()) > 0)
        return Num.where(changed, weights / self.weights, 1)

    def _rigid(self) -> Flags:
        """Those that take part, but get no share."""
        return self.taking_part & (False if self.shares is None else self.shares.value == 0)
