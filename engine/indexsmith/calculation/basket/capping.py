"""Caps on the weights of companies and groups."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from indexsmith.calculation.basket.scopes import Members
from indexsmith.days import iso
from indexsmith.errors import DataError
from indexsmith.exact import Flags, Ints, Num, fixed
from indexsmith.language.aggregates import groups_of
from indexsmith.rulebook.basket.weighting import Cap


@dataclass(frozen=True, eq=False)
class Round:
    """One pass of a cap: the groups that were over it, and their weights before they were cut."""

    cap: Cap
    limit: Fraction
    number: int
    names: list[str]
    weights: Num


def percent(share: Fraction) -> str:
    return f"{fixed(share * 100, 4, 0)}%"


class _Groups:
    def __init__(self, cap: Cap, scope: Members) -> None:
        self.cap, self.limit, self._day = cap, cap.limit.one(scope), scope.day
        self._labels = cap.each.labels(scope)
        self.of_member, self.count = groups_of(self._labels, scope.size)
        self._first: Ints = np.zeros(self.count, np.int64)
        self._first[self.of_member] = np.arange(scope.size)
        self.outer = cap.within.labels(scope) if cap.within else None

    def names(self, groups: Flags) -> list[str]:
        return self._labels.take(self._first[groups]).tolist()

    def pools(self) -> tuple[Ints, int]:
        """For each group, the pool within which its excess is passed on."""
        pools, count = groups_of(self.outer, len(self.of_member))
        if (split := pools[self._first][self.of_member] != pools).any():
            name = self._labels.take(split).tolist()[0]
            raise self.failure(f"{name} lies in more than one group of `within`", "Correct its attributes.")
        return pools[self._first], count

    def failure(self, cause: str, remedy: str = "Raise the cap, or admit more members.") -> DataError:
        cap = f"the cap of {percent(self.limit)} for each {self.cap.each.text}"
        return DataError(
            f"{cap} cannot be met on {iso(self._day)}: {cause}.", remedy, self.cap.limit.location
        )


def cap_factors(values: Num, caps: tuple[Cap, ...], scope: Members) -> tuple[Num, list[Round]]:
    """What each member's value is scaled by so that every cap holds, and the rounds that it took."""
    factors, rounds = Num.full(scope.size, 1), list[Round]()
    groupings = [_Groups(cap, scope) for cap in caps]
    for groups in groupings:
        if (
            scales := _cut((values * factors).totals(groups.of_member, groups.count), groups, rounds)
        ) is not None:
            factors = factors * scales.take(groups.of_member)
    for groups in groupings[:-1]:
        totals = (values * factors).totals(groups.of_member, groups.count)
        if (over := totals.compared(totals.total() * groups.limit) > 0).any():
            remedy = "Keep a later cap's excess `within` these groups, or change the order of the caps."
            raise groups.failure(f"a later cap lifts {groups.names(over)[0]} above it again", remedy)
    return factors, rounds


def _cut(totals: Num, groups: _Groups, rounds: list[Round]) -> Num | None:
    """The scale of each group; None if no group is over the limit."""
    weights, limit = totals / totals.total(), groups.limit
    if not (over := weights.compared(limit) > 0).any():
        return None
    pools, count = groups.pools()
    shares = weights.totals(pools, count) if groups.outer else Num.of(1)
    takers = np.bincount(pools, totals.value > 0, count).astype(float)
    if (short := (Num(takers) * limit).compared(shares) < 0).any():
        pool = int(short.argmax())
        place = (
            f" in {groups.outer.take(np.flatnonzero(pools[groups.of_member] == pool)).tolist()[0]}"
            if groups.outer
            else ""
        )
        reach = percent(int(takers[pool]) * limit)
        raise groups.failure(
            f"{takers[pool]:g} of them{place} hold at most {reach}, not {percent(shares.exact(pool))}"
        )
    capped, lifted, number = np.zeros(groups.count, bool), weights, 0
    while over.any():
        number += 1
        rounds.append(Round(groups.cap, limit, number, groups.names(over), lifted.take(over)))
        capped = capped | over
        left = shares - Num(np.bincount(pools, capped, count).astype(float)) * limit
        free = Num.where(capped, 0, weights)
        lift = (left / free.totals(pools, count)).take(pools) if groups.outer else left / free.total()
        lifted = weights * lift
        over = ~capped & (lifted.compared(limit) > 0)
    if groups.outer:
        touched = np.bincount(pools, capped, count)[pools] > 0
        return Num.where(capped, limit / weights, Num.where(touched, lift, 1))
    return Num.where(capped, limit / lifted, 1)  # those under the cap keep their value, and the index shrinks
