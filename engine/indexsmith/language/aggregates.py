"""Sums, counts and ranks across members.

An aggregate needs its argument for every member, whichever branch of an `if` it stands in.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np

from indexsmith.errors import Fault
from indexsmith.exact import Ints, Labels, Num
from indexsmith.language.operations import as_number
from indexsmith.language.scope import Frame, Missing, Thunk, Value


def member_numbers(frame: Frame, argument: Thunk) -> Num:
    """The number of every member."""
    try:
        value = argument.whole(frame.scope)
    except Missing as error:
        if frame.gaps is not None and not np.all(argument.tried(frame.scope)[1]):
            cause = f"`{argument.call.name}` has no value for any member, because {error.faults[0].cause}"
            remedy = "Put `otherwise` inside its brackets, or leave such members out with `among`."
            frame.scope.warn(Fault(cause, remedy, frame.location), "aggregate")
        raise
    number = Num.of(value) if isinstance(value, Fraction | Num) else Num.of(as_number(value))
    return number.spread((*number.value.shape[:-1], frame.scope.size))


def groups_of(value: Value, size: int) -> tuple[Ints, int]:
    """Each member's group, numbered from 0, and the number of groups."""
    codes = value.codes if isinstance(value, Labels) else value.places() if isinstance(value, Num) else value
    if not isinstance(codes, np.ndarray) or codes.size < size:
        return np.zeros(size, np.int64), 1
    used = np.bincount(codes := codes.astype(np.int64) - codes.min(initial=0), minlength=1) > 0
    return (np.cumsum(used) - 1)[codes], max(int(used.sum()), 1)


def member_groups(frame: Frame, per: Thunk | None) -> tuple[Ints, int]:
    return groups_of(per.whole(frame.scope) if per else None, frame.scope.size)


def by_day(apply: Callable[..., Num], *tables: Num) -> Num:
    """A function of rows of members, on tables of days by members too."""
    if all(table.value.ndim == 1 for table in tables):
        return apply(*tables)
    shape = np.broadcast_shapes(*(table.value.shape for table in tables))
    rows = [apply(*(table.spread(shape).take(day) for table in tables)) for day in range(shape[0])]
    return Num.joined(rows).rearranged(lambda array: array.reshape(shape[0], -1))


def total(frame: Frame, per: Thunk | None, argument: Thunk) -> Num:
    numbers = member_numbers(frame, argument)
    if per is None:
        return numbers.total()
    groups, count = member_groups(frame, per)
    return by_day(lambda row: row.totals(groups, count).take(groups), numbers)


def count(frame: Frame, per: Thunk | None, condition: Thunk | None = None) -> Value:
    if condition:
        return total(frame, per, condition)
    if per is None:
        return Fraction(frame.scope.size)
    groups, _ = member_groups(frame, per)
    return as_number(np.bincount(groups)[groups])


def mean(frame: Frame, per: Thunk | None, argument: Thunk) -> Value:
    frame.refuse(not frame.scope.size, "takes the mean of no members")
    return total(frame, per, argument) / count(frame, per)


def order(keys: Sequence[Num]) -> Ints:
    """The members from the smallest key to the largest. Those that tie stay in order of id."""
    return np.lexsort([key.places() for key in reversed(keys)])


def rank(frame: Frame, per: Thunk | None, *keys: Thunk) -> Num:
    groups, _ = member_groups(frame, per)

    def ranks(*rows: Num) -> Num:
        ordered = order([Num(groups.astype(float)), *rows])
        places = np.empty(len(groups))
        places[ordered] = np.arange(1, len(groups) + 1) - groups[ordered].searchsorted(groups[ordered])
        return Num(places)

    return by_day(ranks, *(member_numbers(frame, key) for key in keys))


def extreme(sign: int) -> Callable[[Frame, Thunk | None, Thunk], Num]:
    def run(frame: Frame, per: Thunk | None, argument: Thunk) -> Num:
        frame.refuse(not frame.scope.size, "asks for an extreme of no members")
        groups, count = member_groups(frame, per)

        def best(row: Num) -> Num:
            ordered = np.lexsort([-sign * row.places(), groups])
            firsts = ordered[groups[ordered].searchsorted(np.arange(count))]
            return row.take(firsts[groups] if per else firsts)

        return by_day(best, member_numbers(frame, argument))

    return run


def running_sum(frame: Frame, per: Thunk | None, argument: Thunk, *keys: Thunk) -> Num:
    return _running(frame, per, argument, keys, own=True)


def sum_before(frame: Frame, per: Thunk | None, argument: Thunk, *keys: Thunk) -> Num:
    return _running(frame, per, argument, keys, own=False)


def _running(frame: Frame, per: Thunk | None, argument: Thunk, keys: Sequence[Thunk], *, own: bool) -> Num:
    groups, _ = member_groups(frame, per)

    def totals(numbers: Num, *rows: Num) -> Num:
        ordered = order([Num(groups.astype(float)), *rows])
        parts = []
        for members in np.split(ordered, np.flatnonzero(np.diff(groups[ordered])) + 1):
            sums = Num.joined([Num.full(1, 0), numbers.take(members)]).cumulated()
            parts.append(sums.take(slice(1, None) if own else slice(-1)))
        return Num.joined(parts).take(np.argsort(ordered))

    return by_day(totals, *(member_numbers(frame, each) for each in (argument, *keys)))
