"""Percentiles, standard deviations and standard scores across members."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from math import fsum, sqrt

import numpy as np

from indexsmith.exact import Floats, Ints, Num
from indexsmith.language.aggregates import by_day, member_groups, member_numbers
from indexsmith.language.scope import Frame, Thunk


def percentile(frame: Frame, per: Thunk | None, argument: Thunk, share: Fraction = Fraction(1, 2)) -> Num:
    """Between two members the value is interpolated, as a spreadsheet's PERCENTILE does it."""
    frame.refuse(not frame.scope.size, "asks for a percentile of no members")
    frame.refuse(not 0 <= share <= 1, "asks for a percentile that is not from 0 to 100%")
    groups, _ = member_groups(frame, per)
    sizes = np.bincount(groups)
    steps = [share * (size - 1) for size in sizes.tolist()]
    below = sizes.cumsum() - sizes + np.array([int(step) for step in steps])
    part = Num.from_fractions(step % 1 for step in steps)

    def interpolated(row: Num) -> Num:
        ordered = np.lexsort([row.places(), groups])
        low, high = row.take(ordered[below]), row.take(ordered[below + (part.value > 0)])
        values = low * (1 - part) + high * part
        return values.take(groups) if per else values

    return by_day(interpolated, member_numbers(frame, argument))


def _moments(row: Num, groups: Ints, count: int, lost_degrees: int) -> tuple[Floats, Floats]:
    """Each group's mean and standard deviation. The order of the members does not show in them."""
    means, deviations = np.full(count, np.nan), np.full(count, np.nan)
    known = np.flatnonzero(~row.missing)
    row, groups = row.take(known), groups[known]
    places, ordered = row.places(), np.argsort(groups)
    for members in np.split(ordered, np.flatnonzero(np.diff(groups[ordered])) + 1):
        if len(members) > lost_degrees:
            values, group = row.value[members], groups[members[0]]
            means[group] = fsum(values.tolist()) / len(members)
            squares = fsum(((values - means[group]) ** 2).tolist()) if np.ptp(places[members]) else 0
            deviations[group] = sqrt(squares / (len(members) - lost_degrees))
    return means, deviations


def deviation(lost_degrees: int) -> Callable[[Frame, Thunk | None, Thunk], Num]:
    """The standard deviation of a sample loses one degree of freedom, and that of a population none."""

    def run(frame: Frame, per: Thunk | None, argument: Thunk) -> Num:
        groups, count = member_groups(frame, per)

        def of_row(row: Num) -> Num:
            deviations = _moments(row, groups, count, lost_degrees)[1]
            return Num(deviations[groups] if per else deviations)

        result: Num = frame.present(by_day(of_row, member_numbers(frame, argument)), argument.call.name)
        return result

    return run


def zscore(frame: Frame, per: Thunk | None, argument: Thunk) -> Num:
    """A member without a value has no score, and does not count for the others."""
    groups, count = member_groups(frame, per)

    def scores(row: Num) -> Num:
        means, deviations = (each[groups] for each in _moments(row, groups, count, 0))
        known, values = np.flatnonzero(~row.missing), row.value.copy()
        _, firsts, places = np.unique(row.take(known).places(), return_index=True, return_inverse=True)
        values[known] = values[known[firsts]][places]  # equal numbers must get the very same score
        return Num((values - means) / np.where(deviations == 0, np.inf, deviations) + 0.0)

    def work() -> Num:
        numbers = argument.where_known(frame.scope)
        return by_day(scores, numbers.spread((*numbers.value.shape[:-1], frame.scope.size)))

    result: Num = frame.once(argument.call, work)
    if frame.within(result.missing).any():
        argument.alike(frame.scope)  # which fails, or notes the gaps, by the name of what is missing
    return result
