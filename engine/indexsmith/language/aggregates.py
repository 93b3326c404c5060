"""Functions across members, and across the days of a trailing window.

An aggregate needs its argument for every member, whichever branch of an `if` it stands in.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np

from indexsmith.calendar import Duration
from indexsmith.exact import Ints, Labels, Num
from indexsmith.language.operations import as_number, single
from indexsmith.language.scope import Frame, Thunk, Value


def _numbers(frame: Frame, argument: Thunk) -> Num:
    value = argument.whole(frame.scope)
    number = Num.of(value) if isinstance(value, Fraction | Num) else Num.of(as_number(value))
    return number.spread((*number.value.shape[:-1], frame.scope.size))


def groups_of(value: Value, size: int) -> tuple[Ints, int]:
    """Each member's group, numbered from 0, and the number of groups."""
    codes = value.codes if isinstance(value, Labels) else value.places() if isinstance(value, Num) else value
    if not isinstance(codes, np.ndarray) or codes.size < size:
        return np.zeros(size, np.int64), 1
    used = np.bincount(codes := codes.astype(np.int64) - codes.min(initial=0), minlength=1) > 0
    return (np.cumsum(used) - 1)[codes], max(int(used.sum()), 1)


def _groups(frame: Frame, per: Thunk | None) -> tuple[Ints, int]:
    return groups_of(per.whole(frame.scope) if per else None, frame.scope.size)


def _by_day(apply: Callable[..., Num], *tables: Num) -> Num:
    """A function of rows of members, on tables of days by members too."""
    if all(table.value.ndim == 1 for table in tables):
        return apply(*tables)
    shape = np.broadcast_shapes(*(table.value.shape for table in tables))
    rows = [apply(*(table.spread(shape).take(day) for table in tables)) for day in range(shape[0])]
    return Num.joined(rows).rearranged(lambda array: array.reshape(shape[0], -1))


def total(frame: Frame, per: Thunk | None, argument: Thunk) -> Num:
    numbers = _numbers(frame, argument)
    if per is None:
        return numbers.total()
    groups, count = _groups(frame, per)
    return _by_day(lambda row: row.totals(groups, count).take(groups), numbers)


def count(frame: Frame, per: Thunk | None, condition: Thunk | None = None) -> Value:
    if condition:
        return total(frame, per, condition)
    if per is None:
        return Fraction(frame.scope.size)
    groups, _ = _groups(frame, per)
    return as_number(np.bincount(groups)[groups])


def mean(frame: Frame, per: Thunk | None, argument: Thunk) -> Value:
    frame.refuse(not frame.scope.size, "takes the mean of no members")
    return total(frame, per, argument) / count(frame, per)


def order(keys: Sequence[Num]) -> Ints:
    """The members from the smallest key to the largest. Those that tie stay in order of id."""
    return np.lexsort([key.places() for key in reversed(keys)])


def rank(frame: Frame, per: Thunk | None, *keys: Thunk) -> Num:
    groups, _ = _groups(frame, per)

    def ranks(*rows: Num) -> Num:
        ordered = order([Num(groups.astype(float)), *rows])
        places = np.empty(len(groups))
        places[ordered] = np.arange(1, len(groups) + 1) - groups[ordered].searchsorted(groups[ordered])
        return Num(places)

    return _by_day(ranks, *(_numbers(frame, key) for key in keys))


def extreme(sign: int) -> Callable[[Frame, Thunk | None, Thunk], Num]:
    def run(frame: Frame, per: Thunk | None, argument: Thunk) -> Num:
        frame.refuse(not frame.scope.size, "asks for an extreme of no members")
        groups, count = _groups(frame, per)

        def best(row: Num) -> Num:
            ordered = np.lexsort([-sign * row.places(), groups])
            firsts = ordered[groups[ordered].searchsorted(np.arange(count))]
            return row.take(firsts[groups] if per else firsts)

        return _by_day(best, _numbers(frame, argument))

    return run


def seats(frame: Frame, number: Fraction, claim: Thunk, per: Thunk, least: Fraction = Fraction(0)) -> Num:
    """Hamilton's method of largest remainders. Of equal remainders the larger claim wins."""
    if not frame.scope.size:
        return Num.full(0, 0)
    (groups, count), claims = _groups(frame, per), _numbers(frame, claim)
    sizes = [single(claims.take(np.flatnonzero(groups == group))) for group in range(count)]
    frame.refuse(min(sizes) <= 0, "shares out seats by a claim that is not positive")
    frame.refuse(not least * count <= number <= 100_000, "cannot share out that number of seats")
    quotas = [number * size / sum(sizes) for size in sizes]
    given = [max(int(least), int(quota)) for quota in quotas]

    def remainder(group: int) -> tuple[Fraction, Fraction]:
        return quotas[group] - given[group], sizes[group]

    while sum(given) < int(number):
        given[max(range(count), key=remainder)] += 1
    while sum(given) > number:
        given[min((group for group in range(count) if given[group] > least), key=remainder)] -= 1
    return Num(np.array(given, float)[groups])


def _observed(frame: Frame, argument: Thunk, window: Duration) -> tuple[Num, Num]:
    """Members by days with zero for what is not known, and the number of known days."""
    table = frame.scope.over(argument, window)
    known = ~table.missing
    return Num.where(known, table, 0), Num(known.sum(axis=1).astype(float))


def sum_over(frame: Frame, argument: Thunk, window: Duration) -> Value:
    return _observed(frame, argument, window)[0].total().rearranged(np.ravel)


def count_over(frame: Frame, argument: Thunk, window: Duration) -> Value:
    return _observed(frame, argument, window)[1]


def mean_over(frame: Frame, argument: Thunk, window: Duration) -> Value:
    table, days = _observed(frame, argument, window)
    return frame.present(table.total().rearranged(np.ravel) / days, f"mean_over(..., {window})")


def stdev_over(frame: Frame, argument: Thunk, window: Duration) -> Value:
    table = frame.scope.over(argument, window).value
    enough = (~np.isnan(table)).sum(axis=1) > 1
    result = np.full(len(table), np.nan)
    if enough.any():
        result[enough] = np.nanstd(table[enough], axis=1, ddof=1)
    return frame.present(Num(result), f"stdev_over(..., {window})")
