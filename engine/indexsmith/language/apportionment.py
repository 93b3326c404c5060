"""Sharing out a number of seats among groups."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from indexsmith.exact import Ints, Num
from indexsmith.language.aggregates import member_groups, member_numbers
from indexsmith.language.scope import Frame, Thunk

_MOST_SEATS = 100_000


def seats(
    frame: Frame,
    number: Fraction,
    claim: Thunk,
    per: Thunk,
    least: Fraction = Fraction(0),
    most: Thunk | None = None,
) -> Num:
    """A group that would get more than its `most` gets that many, and the others share the rest anew."""
    if not frame.scope.size:
        return Num.full(0, 0)
    groups, count = member_groups(frame, per)
    claims = _of_each_group(frame, claim, groups)
    frame.refuse(min(claims) <= 0, "shares out seats by a claim that is not positive")
    frame.refuse(not least * count <= number <= _MOST_SEATS, "cannot share out that number of seats")
    limits = _of_each_group(frame, most, groups) if most else [number] * count
    frame.refuse(min(limits) < least, "gives a group a `most` that is below its `least`")
    given, open_groups = np.zeros(count), list(range(count))
    while open_groups:
        shares = _largest_remainder(number, [claims[group] for group in open_groups], least)
        given[open_groups] = shares
        full = [group for group, share in zip(open_groups, shares, strict=True) if share > limits[group]]
        if not full:
            break
        for group in full:
            given[group] = int(limits[group])
            number -= int(limits[group])
            open_groups.remove(group)
    return Num(given[groups])


def _of_each_group(frame: Frame, argument: Thunk, groups: Ints) -> list[Fraction]:
    numbers, firsts = member_numbers(frame, argument), np.unique(groups, return_index=True)[1]
    places = numbers.places()
    frame.refuse(places != places[firsts][groups], "gives `seats` a number that differs within one group")
    return [numbers.exact(row) for row in firsts.tolist()]


def _largest_remainder(number: Fraction, claims: list[Fraction], least: Fraction) -> list[int]:
    """Hamilton's method. Of equal remainders the larger claim wins."""
    total, groups = sum(claims), range(len(claims))
    quotas = [number * claim / total for claim in claims]
    given = [max(int(least), int(quota)) for quota in quotas]

    def remainder(group: int) -> tuple[Fraction, Fraction]:
        return quotas[group] - given[group], claims[group]

    while sum(given) < int(number):
        given[max(groups, key=remainder)] += 1
    while sum(given) > number:
        given[min((group for group in groups if given[group] > least), key=remainder)] -= 1
    return given
