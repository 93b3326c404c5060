"""Rounding, capping and ranking."""

from collections import Counter, defaultdict
from fractions import Fraction
from math import floor

TEN_PERCENT = Fraction(1, 10)


def rounded(value, places):
    """Half up."""
    return Fraction(floor(value * 10**places + Fraction(1, 2)), 10**places)


def totals(values, group):
    sums = defaultdict(int)
    for key, value in values.items():
        sums[group(key)] += value
    return sums


def capped(values, limit, group=lambda key: key):
    """Cut the largest group down to the limit, then the next, until none is over. The others stay."""
    sizes, cut = totals(values, group), []
    total = sum(sizes.values())
    for name in sorted(sizes, key=sizes.get, reverse=True):
        if sizes[name] > limit * total:
            cut.append(name)
            total = sum(size for other, size in sizes.items() if other not in cut) / (1 - limit * len(cut))
    return {
        key: value * limit * total / sizes[group(key)] if group(key) in cut else value
        for key, value in values.items()
    }


def fractions_of(values):
    total = sum(values.values())
    return {key: Fraction(value) / total for key, value in values.items()}


def best(ranking, group, seats):
    """The first of each group. `seats` gives a group's number."""
    taken, chosen = Counter(), []
    for key in ranking:
        taken[group(key)] += 1
        if taken[group(key)] <= seats(group(key)):
            chosen.append(key)
    return chosen


def largest_remainder(number, claims):
    """Seats in proportion to claims. A claim too small for a whole seat gets one, and the rest share anew."""
    quotas = {key: number * share for key, share in fractions_of(claims).items()}
    if small := [key for key in quotas if quotas[key] < 1]:
        others = {key: claim for key, claim in claims.items() if key not in small}
        return dict.fromkeys(small, 1) | largest_remainder(number - len(small), others)
    seats = {key: floor(quota) for key, quota in quotas.items()}
    for key in sorted(quotas, key=lambda key: seats[key] - quotas[key])[: number - sum(seats.values())]:
        seats[key] += 1
    return seats
