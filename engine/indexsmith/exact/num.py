"""Arrays of exact numbers that are calculated in floating point wherever that decides the result.

A `Num` holds float64 values, a bound on their relative error, and a way to work out any one element as an
exact fraction. Rounding, flooring, comparing and sorting use the floats where the bound shows that they
cannot be wrong, and the fractions elsewhere. Two invariants hold: a value of zero is exactly zero, and an
error of zero marks an exact whole number. NaN is a missing value.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from indexsmith.exact.arrays import Flags, Floats, Ints
from indexsmith.exact.ratios import Ratios
from indexsmith.exact.scalars import round_half_up, shortened, written
from indexsmith.exact.sums import Factor, sums_of_products

Index: TypeAlias = tuple[int, ...]
Number: TypeAlias = "Num | Fraction | int"
_Error: TypeAlias = "Floats | float"
_Held: TypeAlias = NDArray[np.object_]

_STEP = 2.0**-52  # twice the most that one operation can lose
_WHOLE = 2.0**53  # whole numbers are exact below this
_DIGITS = 1e15  # a decimal with fewer digits survives the trip through a float
_MANY = 200
_FEW = 24  # elements, up to which one fraction after another is the quickest way
_CANCELLED = 1e-9  # a sum with a larger relative error is redone at once


def _cells(mask: Flags) -> Iterator[Index]:
    return zip(*(axis.tolist() for axis in mask.nonzero()), strict=True)


def _fit(index: Index, shape: tuple[int, ...]) -> Index:
    """The element of an array that `index` meets when the array is broadcast."""
    return tuple(i if n > 1 else 0 for i, n in zip(index[-len(shape) :], shape, strict=True))


def _most(error: _Error) -> float:
    return error if isinstance(error, float) else float(np.fmax.reduce(error, axis=None, initial=0.0))


class Num:
    """An array of one dimension (members) or two (days by members).

    Given only `value`, each element is the decimal that its float was read from, unless `held` has a
    fraction in its place. The result of an operation has a `rule` instead. That is evaluated late,
    so no array that was given to a `Num`, a mask included, may be changed afterwards.
    Most results also have `bulk`, which gives all the exact elements at once.
    """

    __slots__ = ("_bulk", "_error", "_factors", "_held", "_memo", "_ratios", "_rule", "value")
    __array_ufunc__ = None

    def __init__(
        self,
        value: Floats,
        error: _Error | None = None,
        rule: Callable[[Index], Fraction] | None = None,
        held: _Held | None = None,
        bulk: Callable[[], Ratios] | None = None,
    ) -> None:
        self.value = value
        self._error = error
        self._rule = rule
        self._held = held
        self._bulk = bulk
        self._memo: dict[Index, Fraction] = {}
        self._ratios: Ratios | None = None
        self._factors: tuple[tuple[Num, bool], ...] = ()
        """If it is a product: each factor, and whether that divides."""

    @staticmethod
    def of(number: Number) -> Num:
        return number if isinstance(number, Num) else Num._single(number.numerator, number.denominator)

    @staticmethod
    @lru_cache(maxsize=512)
    def _single(numerator: int, denominator: int) -> Num:
        number = Fraction(numerator, denominator)
        value = float(number)
        if number.denominator == 1 and abs(value) < _WHOLE:
            return Num(np.array([value]), 0.0)
        return Num(
            np.array([value]), _STEP, held=None if written(value) == number else np.array([number], "O")
        )

    @staticmethod
    def from_fractions(numbers: Iterable[Fraction | None]) -> Num:
        listed = list(numbers)
        values = [np.nan if number is None else float(number) for number in listed]
        held = [None if n is None or written(v) == n else n for n, v in zip(listed, values, strict=True)]
        return Num(np.array(values, float), held=np.array(held, "O") if any(held) else None)

    @staticmethod
    def full(size: int, value: float) -> Num:
        return Num(np.full(size, value, float))

    @property
    def error(self) -> _Error:
        if self._error is None:
            if self.value.ndim > 1:
                self._error = _STEP
            else:
                inexact = (self.value != np.floor(self.value)) | (np.abs(self.value) >= _WHOLE)
                if self._held is not None:
                    inexact |= self._held.astype(bool)
                count = np.count_nonzero(inexact)
                self._error = 0.0 if not count else _STEP if count == inexact.size else inexact * _STEP
        return self._error

    @property
    def plain(self) -> bool:
        """Whether the floats alone tell every exact value."""
        return self._rule is None and self._held is None

    @property
    def missing(self) -> Flags:
        return np.isnan(self.value)

    def __len__(self) -> int:
        return len(self.value)

    def exact(self, *index: int) -> Fraction:
        """One element, which must not be missing."""
        at = _fit(index, self.value.shape)
        if self._rule is not None:
            if at not in self._memo:
                self._memo[at] = self._rule(at)
            return self._memo[at]
        held = None if self._held is None else self._held[at]
        return written(self.value[at]) if held is None else held

    def fractions(self) -> list[Fraction | None]:
        """Every element of a row."""
        return [None if gap else self.exact(row) for row, gap in enumerate(self.missing.tolist())]

    def ratios(self) -> Ratios:
        """Every exact element at once. Unlike `fractions`, it is for formulas of a few steps only."""
        if self._ratios is None:
            others = self._fractional() if self._rule is None else ~self.missing
            self._ratios = self._bulk() if self._bulk else Ratios.of(self.value, others, self.exact)
        return self._ratios

    def _fractional(self) -> Flags | None:
        """Where a fraction is held in place of the float."""
        return None if self._held is None else np.not_equal(self._held, None)  # type: ignore[call-overload]

    def settled(self) -> Num:
        """The same row, cut loose from the calculation that gave it, so that it can be kept."""
        if self._rule is None:
            return self
        return Num.from_fractions(None if n is None else shortened(n) for n in self.fractions())

    # Rearranging

    def rearranged(self, move: Callable[[NDArray[Any]], NDArray[Any]]) -> Num:
        """The elements as `move` picks, repeats or reshapes them."""
        if self._rule is None:
            return Num(move(self.value), held=None if self._held is None else move(self._held))
        value, error, shape = move(self.value), self.error, self.value.shape
        sources: list[Ints] = []

        def rule(index: Index) -> Fraction:
            if not sources:
                sources.append(move(np.arange(self.value.size).reshape(shape)))
            return self.exact(*map(int, np.unravel_index(sources[0][index], shape)))

        if not isinstance(error, float):
            error = _most(error) if value.ndim > 1 or self.value.ndim > 1 else move(error)
        if self.value.size > _FEW * value.size:
            return Num(value, error, rule)
        return Num(value, error, rule, bulk=lambda: self.ratios().rearranged(move))

    def take(self, rows: Ints | Flags | slice | int) -> Num:
        """Some members of a row, or some days of a table."""
        return self.rearranged(lambda array: array[rows])

    def spread(self, shape: tuple[int, ...]) -> Num:
        """Broadcast to `shape`."""
        return self if self.value.shape == shape else self.rearranged(lambda a: np.broadcast_to(a, shape))

    @staticmethod
    def where(mask: Flags, chosen: Number, other: Number) -> Num:
        a, b = Num.of(chosen), Num.of(other)
        value = np.where(mask, a.value, b.value)
        if a.plain and b.plain:
            return Num(value)
        if a._rule is None and b._rule is None:
            held = np.where(mask, np.asarray(a._held), np.asarray(b._held))
            return Num(value, held=np.broadcast_to(held, value.shape))
        error: _Error = max(_most(a.error), _most(b.error))
        if value.ndim == 1:
            error = np.broadcast_to(np.where(mask, a.error, b.error), value.shape)
        return Num(
            value,
            error,
            lambda i: (a if mask[_fit(i, mask.shape)] else b).exact(*i),
            bulk=lambda: Ratios.where(mask, a.ratios(), b.ratios()),
        )

    def put(self, rows: Ints, numbers: Number) -> Num:
        """A copy of a row with other numbers at the distinct positions `rows`."""
        new = Num.of(numbers)
        if self.plain and new.plain:
            value = self.value.copy()
            value[rows] = new.value
            return Num(value)
        if not len(rows):
            return self
        source = np.full(len(self), -1)
        source[rows] = np.arange(len(rows))
        return Num.where(source >= 0, new.spread(rows.shape).take(source), self)

    @staticmethod
    def joined(parts: Sequence[Num]) -> Num:
        """Rows end to end."""
        value = np.concatenate([part.value for part in parts])
        if all(part.plain for part in parts):
            return Num(value)
        if all(part._rule is None for part in parts):
            held = [np.broadcast_to(np.asarray(part._held), len(part)) for part in parts]
            return Num(value, held=np.concatenate(held))
        starts = np.cumsum([0, *map(len, parts)])

        def rule(index: Index) -> Fraction:
            part = int(starts.searchsorted(index[0], "right")) - 1
            return parts[part].exact(index[0] - int(starts[part]))

        return Num(value, np.concatenate([np.broadcast_to(p.error, len(p)) for p in parts]), rule)

    # Arithmetic

    def _combined(self, other: Num, apply: Callable[[Any, Any], Any], value: Floats, error: _Error) -> Num:
        result = Num(
            value,
            error,
            lambda i: apply(self.exact(*i), other.exact(*i)),
            bulk=lambda: apply(self.ratios(), other.ratios()),
        )
        left, right = self._factors or ((self, False),), other._factors or ((other, False),)
        if len(left) + len(right) <= _FEW:
            divides = apply is operator.truediv
            result._factors = (*left, *((factor, own != divides) for factor, own in right))
        return result

    def __mul__(self, number: Number) -> Num:
        other = Num.of(number)
        value = self.value * other.value
        if value.ndim > 1 or (isinstance(self.error, float) and self.error):
            return self._combined(other, operator.mul, value, _most(self.error) + _most(other.error) + _STEP)
        return self._combined(other, operator.mul, value, _stepped(self.error + other.error, value))

    def __truediv__(self, number: Number) -> Num:
        """The quotient; missing where the divisor is zero."""
        other = Num.of(number)
        value = self.value / (
            other.value if other.value.all() else np.where(other.value, other.value, np.nan)
        )
        return self._combined(other, operator.truediv, value, _most(self.error) + _most(other.error) + _STEP)

    def _shifted(self, other: Num, apply: Callable[[Any, Any], Any]) -> Num:
        value = apply(self.value, other.value)
        slack = np.abs(self.value) * self.error + np.abs(other.value) * other.error
        result = _mended(value, slack, lambda i: apply(self.exact(*i), other.exact(*i)))
        result._bulk = lambda: apply(self.ratios(), other.ratios())
        return result

    def __add__(self, number: Number) -> Num:
        return self._shifted(Num.of(number), operator.add)

    def __sub__(self, number: Number) -> Num:
        return self._shifted(Num.of(number), operator.sub)

    __radd__ = __add__
    __rmul__ = __mul__

    def __rsub__(self, number: Number) -> Num:
        return Num.of(number) - self

    def __rtruediv__(self, number: Number) -> Num:
        return Num.of(number) / self

    def __neg__(self) -> Num:
        return Num(-self.value) if self.plain else Num(-self.value, self.error, lambda i: -self.exact(*i))

    def __abs__(self) -> Num:
        return Num.where(self.value < 0, -self, self)

    def total(self) -> Num:
        """The sum over the members. That dimension stays, with one element."""
        count = self.value.shape[-1]
        value, roundings = self.value.sum(axis=-1, keepdims=True), count
        if self.value.ndim == 1 and count > _MANY and np.isfinite(value[0]):
            value[0], roundings = math.fsum(self.value.tolist()), 2  # a tighter bound saves exact sums
        size = value if self.value.min(initial=0) >= 0 else np.abs(self.value).sum(axis=-1, keepdims=True)
        return _mended(value, _summed(size, _most(self.error), roundings), _Totals(self))

    def totals(self, groups: Ints, count: int) -> Num:
        """The sum of a row within each of `count` groups, which are numbered from 0."""
        value = np.bincount(groups, self.value, count).astype(float, copy=False)
        size = np.bincount(groups, np.abs(self.value), count).astype(float, copy=False)

        def rule(index: Index) -> Fraction:
            return sum(map(self.exact, np.flatnonzero(groups == index[0]).tolist()), Fraction(0))

        largest = int(np.bincount(groups, minlength=1).max())
        result = _mended(value, _summed(size, _most(self.error), largest), rule)
        result._bulk = lambda: self.ratios().totals(groups, count)
        return result

    def cumulated(self) -> Num:
        """For each element of a row, its sum with all those before it."""
        sums: list[Fraction] = []

        def rule(index: Index) -> Fraction:
            for row in range(len(sums), index[0] + 1):
                sums.append(self.exact(row) + (sums[-1] if sums else 0))
            return sums[index[0]]

        slack = _summed(np.abs(self.value).cumsum(), _most(self.error), len(self))
        return _mended(self.value.cumsum(), slack, rule)

    # Decisions

    def rounded(self, places: int) -> Num:
        """Rounded half up, away from zero."""
        error = self.error
        if isinstance(error, float) and not error:
            return Num(self.value)
        scaled = np.abs(self.value) * 10.0**places
        units = np.floor(scaled + 0.5)
        doubt = (0.5 - np.abs(scaled - units) <= scaled * (2 * error + 2 * _STEP)) | (units >= _DIGITS)
        value = np.copysign(units, self.value) / 10.0**places + 0.0
        return self._decided(value, doubt, lambda number: round_half_up(number, places))

    def floored(self) -> Num:
        doubt = np.abs(self.value - np.rint(self.value)) <= np.abs(self.value) * (2 * self.error)
        return self._decided(np.floor(self.value), doubt, lambda number: Fraction(number.__floor__()))

    def _decided(self, value: Floats, doubt: Flags, decide: Callable[[Fraction], Fraction]) -> Num:
        if not np.count_nonzero(doubt):
            return Num(value)
        whole = doubt & ((self.error == 0) | (self.value == 0))
        value[whole] = self.value[whole]
        held = None
        for index in _cells(doubt & ~whole):
            number = decide(self.exact(*index))
            value[index] = float(number)
            if written(value[index]) != number:
                held = np.full(value.shape, None) if held is None else held
                held[index] = number
        return Num(value, held=held)

    def compared(self, number: Number) -> Floats:
        """Negative, zero or positive as each element is below, equal to or above `number`."""
        other = Num.of(number)
        gap = self.value - other.value
        if not (self.plain and other.plain):
            doubt = np.abs(gap) < 2 * (np.abs(self.value) * self.error + np.abs(other.value) * other.error)
            for index in _cells(doubt):
                a, b = self.exact(*index), other.exact(*index)
                gap[index] = (a > b) - (a < b)
        return gap

    def places(self) -> Ints:
        """Whole numbers that sort and tie as the elements of a row do."""
        order = np.argsort(self.value)
        ordered = self.value[order]
        rises = np.diff(ordered) > 0
        if not self.plain:
            near = np.diff(ordered) < 4 * _most(self.error) * np.abs(ordered[1:])
            edges = np.flatnonzero(np.diff(near, prepend=False, append=False)).tolist()
            for first, last in zip(edges[::2], edges[1::2], strict=True):
                run = sorted(order[first : last + 1].tolist(), key=self.exact)
                order[first : last + 1] = run
                rises[first:last] = [self.exact(a) < self.exact(b) for a, b in pairwise(run)]
        places = np.zeros(len(order), np.int64)
        places[order[1:]] = np.cumsum(rises)
        return places


class _Totals:
    """The exact sums over the members. Once a second day's is asked for, all are worked out together."""

    def __init__(self, terms: Num) -> None:
        self._terms, self._asked = terms, 0
        self._every: tuple[list[Fraction], Flags] | None = None

    def __call__(self, index: Index) -> Fraction:
        terms, day = self._terms, index[:-1]
        factors = terms._factors or ((terms, False),)
        total, rest = Fraction(0), terms.value[day] != 0
        if len(rest) > _FEW and all(factor._rule is None for factor, _ in factors):
            row, self._asked = day[0] if day else 0, self._asked + 1
            if self._asked > 1:
                self._every = self._every or self._sums(factors, slice(None))
            sums, left_out = self._every or self._sums(factors, slice(row, row + 1))
            total, rest = sums[row if self._every else 0], rest & left_out[row if self._every else 0]
        for member in np.flatnonzero(rest).tolist():
            total += terms.exact(*day, member)
        return total

    def _sums(self, factors: Sequence[tuple[Num, bool]], days: slice) -> tuple[list[Fraction], Flags]:
        def on_days(array: NDArray[Any]) -> NDArray[Any]:
            table = np.atleast_2d(array)
            return table if len(table) == 1 else table[days]

        parts = [(factor.rearranged(on_days), divides) for factor, divides in factors]
        rows, members = on_days(self._terms.value).shape
        return sums_of_products(
            [Factor(part.value, part._fractional(), divides) for part, divides in parts], (rows, members)
        )


def _stepped(error: _Error, value: Floats) -> _Error:
    """`error` after one more operation, which loses nothing on small whole numbers."""
    if isinstance(error, float) and error:
        return error + _STEP
    inexact = (error > 0) | (np.abs(value) >= _WHOLE)
    if (count := np.count_nonzero(inexact)) in (0, inexact.size):
        return _most(error) + _STEP if count else 0.0  # one bound for all is quicker to carry
    return error + _STEP * inexact


def _summed(size: Floats, error: float, count: int) -> Floats:
    """A bound on the absolute error of sums of `count` terms whose magnitudes add up to `size`."""
    return size * (error + count * _STEP / 2) if error else size * (count * _STEP) * (size >= _WHOLE)


def _mended(value: Floats, slack: Floats, rule: Callable[[Index], Fraction]) -> Num:
    """A sum with the absolute error `slack`. Elements that cancelled out are redone exactly."""
    size = np.abs(value)
    error = slack / np.maximum(size, 1e-200)
    for index in _cells(error > _CANCELLED):
        value[index], error[index] = float(rule(index)), _STEP
    return Num(value, _most(error) + _STEP if value.ndim > 1 else _stepped(error, value), rule)
