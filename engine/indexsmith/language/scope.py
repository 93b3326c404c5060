"""Where a formula gets its values from, and what happens when one is missing."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from indexsmith.calendar import Duration, Schedule
from indexsmith.days import NO_DAY, Day, iso
from indexsmith.errors import DataError, Location
from indexsmith.exact import Flags, Labels, Num
from indexsmith.language.tracing import log_evaluation

Value: TypeAlias = Any
"""For the index: a Fraction, bool, str, Day, Duration or tuple. For each member: a Num, an array of bool, of
int8 (a condition with -1 for missing) or of days, or Labels. None is a missing single value."""


_ARRAYS = frozenset((Num, Labels, np.ndarray))


def gaps_in(values: Num | Labels | np.ndarray) -> Flags:
    """Where an array has no value."""
    if isinstance(values, Num):
        return values.missing
    if isinstance(values, Labels):
        return values.codes < 0
    return values < 0 if values.dtype in (np.int8, bool) else values == NO_DAY


class Missing(DataError):
    """A value that a formula needs is not known. `known` and `otherwise` catch it."""


class Scope:
    """The values of a context's names at one date. Functions without a `run` are methods of a subclass."""

    size = 1
    """The number of members."""

    def __init__(self, day: Day, schedule: Schedule) -> None:
        self.day, self.schedule = day, schedule

    def get(self, name: str) -> Value:
        raise NotImplementedError

    def at(self, day: Day) -> Scope:
        """The scope of `as_of`."""
        raise NotImplementedError

    def over(self, value: Thunk, window: Duration) -> Num:
        """`value` on each day of a trailing window, as members by days; missing where it is not known."""
        raise NotImplementedError

    def subject(self, index: tuple[int, ...] | None) -> str:
        """Words for one element of an array, or for the whole scope."""
        return f"on {iso(self.day)}"

    def remedy(self, name: str, index: tuple[int, ...] | None) -> str:
        """How to supply a missing value."""
        return "Supply it, or say with `otherwise` what applies without it."


class Frame:
    """One evaluation. Only `active` members count: the others took another branch of an `if`, `and` or `or`.

    Under `known` or on the left of `otherwise`, `gaps` collects the members that lack a value.
    """

    __slots__ = ("active", "gaps", "location", "scope")

    def __init__(
        self, scope: Scope, location: Location, active: Flags | None = None, gaps: list[Flags] | None = None
    ) -> None:
        self.scope, self.location, self.active, self.gaps = scope, location, active, gaps

    def within(self, mask: Flags) -> Flags:
        return mask if self.active is None else mask & self.active

    def present(self, value: Value, name: str) -> Value:
        """`value`, once it is certain that no member that counts lacks it."""
        if value is None:
            raise self._missing(name, None)
        if type(value) not in _ARRAYS:
            return value
        gap = gaps_in(value)
        if isinstance(value, np.ndarray) and value.dtype == np.int8:
            value = value > 0
        if np.count_nonzero(gap) and (gap := self.within(gap)).any():
            if self.gaps is None:
                raise self._missing(name, _first(gap))
            self.gaps.append(gap)
        return value

    def _missing(self, name: str, index: tuple[int, ...] | None) -> Missing:
        cause = f"`{name}` is not known {self.scope.subject(index)}."
        return Missing(cause, self.scope.remedy(name, index), self.location)

    def refuse(self, bad: Flags | bool, problem: str) -> None:
        """Fail if `bad` holds for a member that counts."""
        index = None
        if isinstance(bad, np.ndarray):
            if not bad.any():
                return
            bad = self.within(bad)
            for gap in self.gaps or ():
                bad = bad & ~gap
            if not bad.any():
                return
            index = _first(bad)
        elif not bad:
            return
        remedy = "Check the data, or guard the formula with `if`."
        raise DataError(f"the formula {problem} {self.scope.subject(index)}.", remedy, self.location)


def _first(mask: Flags) -> tuple[int, ...]:
    return tuple(map(int, np.unravel_index(mask.argmax(), mask.shape)))


class Thunk:
    """An argument that a function evaluates itself."""

    __slots__ = ("_frame", "run")

    def __init__(self, run: Callable[[Frame], Value], frame: Frame) -> None:
        self.run, self._frame = run, frame

    def whole(self, scope: Scope) -> Value:
        """Its value for every member of `scope`."""
        log_evaluation(None, scope)
        return self.run(Frame(scope, self._frame.location))

    def alike(self, scope: Scope) -> Value:
        """Its value in a scope with the same members, for those that count."""
        log_evaluation(None, scope)
        return self.run(Frame(scope, self._frame.location, self._frame.active, self._frame.gaps))

    def tried(self, scope: Scope, active: Flags | None = None) -> tuple[Value, Flags | bool]:
        """Its value, and where it has none."""
        gaps: list[Flags] = []
        try:
            value = self.run(Frame(scope, self._frame.location, active, gaps))
        except Missing:
            return None, True
        lacking: Flags | bool = False
        for gap in gaps:
            lacking = lacking | gap
        return value, lacking
