"""Arrays of exact numbers that are calculated in floating point wherever that decides the result.

A `Num` holds float64 values, a bound on their relative error, and a way to work out any elements as
exact fractions. Rounding, flooring, comparing and sorting use the floats where the bound shows that they
cannot be wrong, and the fractions elsewhere. Two invariants hold: a value of zero is exactly zero, and an
error of zero marks an exact whole number. NaN is a missing value.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from indexsmith.exact.arrays import Flags, Floats, Ints
from indexsmith.exact.bounds import STEP, WHOLE, Error, most, stepped, summed
from indexsmith.exact.ratios import DIGITS, Ratios
from indexsmith.exact.scalars import CARRIED_LIMIT, shortened, written
from indexsmith.exact.sums import Factor, sums_of_products

Number: TypeAlias = "Num | Fraction | int"
Rule: TypeAlias = Callable[[Ints], Ratios]
"""Works out the elements at some positions of the flattened array. None of them is missing."""
_Held: TypeAlias = NDArray[np.object_]

_MANY = 200
_MOST_FACTORS = 24
_CANCELLED = 1e-9  # a sum with a larger relative error is redone at once


class Num:
    """An array of one dimension (members) or two (days by members).

    Given only `value`, each element is the decimal that its float was read from, unless `held` has a
    fraction in its place. The result of an operation has a `rule` instead. That is evaluated late,
    so no array that was given to a `Num`, a mask included, may be changed afterwards.
    """

    __slots__ = ("_decimal", "_error", "_factors", "_held", "_memo", "_rule", "value")
    __array_ufunc__ = None

    def __init__(
        self,
        value: Floats,
        error: Error | None = None,
        rule: Rule | None = None,
        held: _Held | None = None,
        decimal: Flags | None = None,
    ) -> None:
        self.value = value
        self._error = error
        self._rule = rule
        self._held = held
        self._decimal = decimal
        """With a rule: the elements, if any, that are nevertheless the decimals of their floats."""
        self._memo: _Memo | None = None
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
        if number.denominator == 1 and abs(value) < WHOLE:
            return Num(np.array([value]), 0.0)
        return Num(
            np.array([value]), STEP, held=None if written(value) == number else np.array([number], "O")
        )

    @staticmethod
    def from_fractions(numbers: Iterable[Fraction | None]) -> Num:
        listed = list(numbers)
        cells = np.array([cell for cell, number in enumerate(listed) if number is not None], np.int64)
        return _stored(np.full(len(listed), np.nan), cells, Ratios.of([n for n in listed if n is not None]))

    @staticmethod
    def one_by_one(value: Floats, error: Error, element: Callable[[tuple[int, ...]], Fraction]) -> Num:
        """An array whose exact elements a function gives, each by its index."""

        def rule(cells: Ints) -> Ratios:
            axes = (axis.tolist() for axis in np.unravel_index(cells, value.shape))
            return Ratios.of([element(index) for index in zip(*axes, strict=True)])

        return Num(value, error, rule)

    @staticmethod
    def full(size: int, value: float) -> Num:
        return Num(np.full(size, value, float))

    @property
    def error(self) -> Error:
        if self._error is None:
            if self.value.ndim > 1:
                self._error = STEP
            else:
                inexact = (self.value != np.floor(self.value)) | (np.abs(self.value) >= WHOLE)
                if self._held is not None:
                    inexact |= self._held.astype(bool)
                count = np.count_nonzero(inexact)
                self._error = 0.0 if not count else STEP if count == inexact.size else inexact * STEP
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

    # Exact values

    def exact(self, *index: int) -> Fraction:
        """One element, which must not be missing."""
        shape = self.value.shape
        at = tuple(i % n for i, n in zip(index[-len(shape) :], shape, strict=True))
        if self._rule is None:
            held = None if self._held is None else self._held[at]
            return written(self.value[at]) if held is None else held
        return self.at(np.array([at[0] if len(at) == 1 else at[0] * shape[1] + at[1]])).fractions()[0]

    def at(self, cells: Ints, shape: tuple[int, ...] | None = None) -> Ratios:
        """Some elements that are not missing, by position in the array broadcast to `shape` and flattened.

        The result may be shared, and must not be changed.
        """
        own = self.value.shape
        if shape is not None and shape != own:
            if self.value.size == 1 and len(cells) > 1:
                return self.at(cells[:1] * 0)[cells * 0]
            cells = _pick(np.arange(self.value.size).reshape(own), cells, shape)
        if self._rule is None:
            found = Ratios.written(_pick(self.value, cells))
            if self._held is not None:
                held = _pick(self._held, cells)
                if (fractional := held.astype(bool)).any():
                    found[fractional] = Ratios.of(held[fractional].tolist())
            return found
        if len(own) > 1 and min(own) > 1:
            return self._rule(cells).compact()  # a table is too large to remember
        if self._memo is None:
            self._memo = _Memo(self._rule, self.value.size)
        return self._memo.at(cells)

    def ratios(self) -> Ratios:
        """Every element, flattened, with zero for one that is missing."""
        if len(cells := np.flatnonzero(~self.missing)) == self.value.size:
            return self.at(cells)
        found = Ratios.zeros(self.value.size)
        found[cells] = self.at(cells)
        return found

    def fractions(self) -> list[Fraction | None]:
        """Every element of a row."""
        pairs = zip(self.missing.tolist(), self.ratios().fractions(), strict=True)
        return [None if gap else number for gap, number in pairs]

    def _decimals(self) -> Flags:
        """Where the exact value is known to be the decimal of the float. It is broadcast as need be."""
        if self._rule is not None:
            whole = np.atleast_1d(self.error == 0)
            return whole if self._decimal is None else whole | self._decimal
        return np.ones(1, bool) if self._held is None else ~self._held.astype(bool)

    def settled(self) -> Num:
        """The same row, cut loose from the calculation that gave it, so that it can be kept."""
        if self._rule is None:
            return self
        if isinstance(self._error, float) and not self._error:
            return Num(self.value)
        found = self.at(cells := np.flatnonzero(~self.missing & ~self._decimals()))
        if (long := found.bottom > CARRIED_LIMIT).any():
            found = found.reduced()  # a copy, since the one that `at` gives may be remembered
            found[long] = Ratios.of([shortened(number) for number in found[long].fractions()])
        return _stored(self.value.copy(), cells, found)

    # Rearranging

    def rearranged(self, move: Callable[[NDArray[Any]], NDArray[Any]]) -> Num:
        """The elements as `move` picks, repeats or reshapes them."""
        if self._rule is None:
            return Num(move(self.value), held=None if self._held is None else move(self._held))
        value, error, shape = move(self.value), self.error, self.value.shape
        sources: list[Ints] = []

        def rule(cells: Ints) -> Ratios:
            if not sources:
                sources.append(move(np.arange(self.value.size).reshape(shape)))
            return self.at(_pick(sources[0], cells))

        if not isinstance(error, float):
            error = most(error) if value.ndim > 1 or self.value.ndim > 1 else move(error)
        return Num(value, error, rule, decimal=None if self._decimal is None else move(self._decimal))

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
        if a._rule is None and b._rule is None and value.ndim == 1:
            held = np.where(mask, np.asarray(a._held), np.asarray(b._held))
            return Num(value, held=np.broadcast_to(held, value.shape))
        error: Error = max(most(a.error), most(b.error))
        if value.ndim == 1:
            error = np.broadcast_to(np.where(mask, a.error, b.error), value.shape)

        def rule(cells: Ints) -> Ratios:
            first = _pick(mask, cells, value.shape)
            if (count := np.count_nonzero(first)) in (0, len(cells)):
                return (a if count else b).at(cells, value.shape)
            found = Ratios.zeros(len(cells))
            for source, rows in ((a, first), (b, ~first)):
                found[rows] = source.at(cells[rows], value.shape)
            return found

        decimal = np.broadcast_to((mask & a._decimals()) | (~mask & b._decimals()), value.shape)
        return Num(value, error, rule, decimal=decimal)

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

        def rule(cells: Ints) -> Ratios:
            found, owners = Ratios.zeros(len(cells)), starts.searchsorted(cells, "right") - 1
            for part in set(owners.tolist()):
                found[owners == part] = parts[part].at(cells[owners == part] - starts[part])
            return found

        return Num(value, np.concatenate([np.broadcast_to(p.error, len(p)) for p in parts]), rule)

    # Arithmetic

    def _rule_of(self, other: Num, apply: Callable[[Ratios, Ratios], Ratios], shape: tuple[int, ...]) -> Rule:
        return lambda cells: apply(self.at(cells, shape), other.at(cells, shape))

    def _combined(self, other: Num, apply: Callable[[Any, Any], Any], value: Floats, error: Error) -> Num:
        result = Num(value, error, self._rule_of(other, apply, value.shape))
        left, right = self._factors or ((self, False),), other._factors or ((other, False),)
        if len(left) + len(right) <= _MOST_FACTORS:
            divides = apply is operator.truediv
            result._factors = (*left, *((factor, own != divides) for factor, own in right))
        return result

    def __mul__(self, number: Number) -> Num:
        other = Num.of(number)
        value = self.value * other.value
        if value.ndim > 1 or (isinstance(self.error, float) and self.error):
            return self._combined(other, operator.mul, value, most(self.error) + most(other.error) + STEP)
        return self._combined(other, operator.mul, value, stepped(self.error + other.error, value))

    def __truediv__(self, number: Number) -> Num:
        """The quotient; missing where the divisor is zero."""
        other = Num.of(number)
        value = self.value / (
            other.value if other.value.all() else np.where(other.value, other.value, np.nan)
        )
        return self._combined(other, operator.truediv, value, most(self.error) + most(other.error) + STEP)

    def _shifted(self, other: Num, apply: Callable[[Any, Any], Any]) -> Num:
        value = apply(self.value, other.value)
        slack = np.abs(self.value) * self.error + np.abs(other.value) * other.error
        return _mended(value, slack, self._rule_of(other, apply, value.shape))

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
        return Num(-self.value) if self.plain else Num(-self.value, self.error, lambda cells: -self.at(cells))

    def __abs__(self) -> Num:
        return Num.where(self.value < 0, -self, self)

    def total(self) -> Num:
        """The sum over the members. That dimension stays, with one element."""
        count = self.value.shape[-1]
        value, roundings = self.value.sum(axis=-1, keepdims=True), count
        if self.value.ndim == 1 and count > _MANY and np.isfinite(value[0]):
            value[0], roundings = math.fsum(self.value.tolist()), 2  # a tighter bound saves exact sums
        size = value if self.value.min(initial=0) >= 0 else np.abs(self.value).sum(axis=-1, keepdims=True)
        return _mended(value, summed(size, most(self.error), roundings), self._exact_totals)

    def _exact_totals(self, days: Ints) -> Ratios:
        """A long product of decimals is summed in whole numbers, and only its other cells as fractions."""
        if len(days) > 1 and not (np.diff(days) > 0).all():
            distinct, places = np.unique(days, return_inverse=True)
            return self._exact_totals(distinct)[places]
        table = np.atleast_2d(self.value)
        rest, totals = table[days] != 0, Ratios.zeros(len(days))

        def on_days(array: NDArray[Any]) -> NDArray[Any]:
            return array[days] if array.ndim > 1 and len(array) > 1 else np.atleast_2d(array)

        if rest.size > _MANY:
            factors = [
                Factor(on_days(factor.value), None if factor.plain else ~on_days(factor._decimals()), divides)
                for factor, divides in self._factors or ((self, False),)
            ]
            if not any(factor.others is not None and factor.others.all() for factor in factors):
                totals, left_out = sums_of_products(factors, rest.shape)
                rest &= left_out
        rows, members = np.divmod(np.flatnonzero(rest), table.shape[1])
        if len(rows):
            totals += self.at(days[rows] * table.shape[1] + members).totals(rows, len(days))
        return totals.reduced()

    def totals(self, groups: Ints, count: int) -> Num:
        """The sum of a row within each of `count` groups, which are numbered from 0."""
        value = np.bincount(groups, self.value, count).astype(float, copy=False)
        size = np.bincount(groups, np.abs(self.value), count).astype(float, copy=False)

        def rule(cells: Ints) -> Ratios:
            position = np.full(count, -1)
            position[cells] = np.arange(len(cells))
            members = np.flatnonzero(position[groups] >= 0)
            terms, shared = self, [each for each in self._factors if each[0].value.size == 1]
            if shared := shared if len(members) > _MANY else []:
                # Such as the total by which weights are divided. It is applied once a group.
                terms = _product(each for each in self._factors if each[0].value.size > 1)
            sums = terms.at(members).totals(position[groups[members]], len(cells))[position[cells]]
            return sums * _product(shared).at(cells * 0) if shared else sums

        largest = int(np.bincount(groups, minlength=1).max())
        return _mended(value, summed(size, most(self.error), largest), rule)

    def cumulated(self) -> Num:
        """For each element of a row, its sum with all those before it."""

        def rule(cells: Ints) -> Ratios:
            return Ratios.of(list(accumulate(self.at(np.arange(cells.max() + 1)).fractions())))[cells]

        slack = summed(np.abs(self.value).cumsum(), most(self.error), len(self))
        return _mended(self.value.cumsum(), slack, rule)

    # Decisions

    def rounded(self, places: int) -> Num:
        """Rounded half up, away from zero."""
        error = self.error
        if isinstance(error, float) and not error:
            return Num(self.value)
        scaled = np.abs(self.value) * 10.0**places
        units = np.floor(scaled + 0.5)
        undecided = (0.5 - np.abs(scaled - units) <= scaled * (2 * error + 2 * STEP)) | (units >= DIGITS)
        value = np.copysign(units, self.value) / 10.0**places + 0.0
        return self._decided(value, undecided, lambda ratios: ratios.rounded(places))

    def floored(self) -> Num:
        undecided = np.abs(self.value - np.rint(self.value)) <= np.abs(self.value) * (2 * self.error)
        return self._decided(np.floor(self.value), undecided, Ratios.floored)

    def _decided(self, value: Floats, undecided: Flags, decide: Callable[[Ratios], Ratios]) -> Num:
        if not np.count_nonzero(undecided):
            return Num(value)
        is_whole = self._decimals() & (self.value == np.floor(self.value))
        whole = undecided & (is_whole | (self.error == 0) | (self.value == 0))
        value[whole] = self.value[whole]
        cells = np.flatnonzero(undecided & ~whole)
        return _stored(value, cells, decide(self.at(cells))) if len(cells) else Num(value)

    def compared(self, number: Number) -> Floats:
        """Negative, zero or positive as each element is below, equal to or above `number`."""
        other = Num.of(number)
        gap = self.value - other.value
        if not (self.plain and other.plain):
            undecided = np.abs(gap) < 2 * (
                np.abs(self.value) * self.error + np.abs(other.value) * other.error
            )
            if len(cells := np.flatnonzero(undecided)):
                gap.flat[cells] = (self.at(cells, gap.shape) - other.at(cells, gap.shape)).signs()
        return gap

    def places(self) -> Ints:
        """Whole numbers that sort and tie as the elements of a row do."""
        order = np.argsort(self.value)
        ordered = self.value[order]
        rises = np.diff(ordered) > 0
        if not self.plain:
            near = np.diff(ordered) < 4 * most(self.error) * np.abs(ordered[1:])
            edges = np.flatnonzero(np.diff(near, prepend=False, append=False)).tolist()
            for first, last in zip(edges[::2], edges[1::2], strict=True):
                rows = order[first : last + 1]
                run = sorted(zip(self.at(rows).fractions(), rows.tolist(), strict=True))
                order[first : last + 1] = [row for _, row in run]
                rises[first:last] = [a < b for (a, _), (b, _) in pairwise(run)]
        places = np.zeros(len(order), np.int64)
        places[order[1:]] = np.cumsum(rises)
        return places


class _Memo:
    """Works each element of a row out once, as a formula may use one result many times over."""

    __slots__ = ("_first", "_found", "_known", "_rule", "_size")

    def __init__(self, rule: Rule, size: int) -> None:
        self._rule, self._size = rule, size
        self._first: tuple[Ints, Ratios] | None = None
        """Most rows are asked only once, and need no more than this."""
        self._known: Flags | None = None

    def at(self, cells: Ints) -> Ratios:
        if self._first is None and len(cells) <= self._size:
            self._first = cells, self._rule(cells).compact()
        if self._first is not None and self._first[0] is cells:
            return self._first[1]
        if self._known is None:
            self._known, self._found = np.zeros(self._size, bool), Ratios.zeros(self._size)
            if self._first is not None:
                self._known[self._first[0]], self._found[self._first[0]] = True, self._first[1]
        if len(new := np.flatnonzero(np.bincount(cells[~self._known[cells]]))):
            self._found[new], self._known[new] = self._rule(new).compact(), True
        return self._found[cells]


def _product(factors: Iterable[tuple[Num, bool]]) -> Num:
    """Of some numbers, each with whether it divides."""
    result = Num.of(1)
    for factor, divides in factors:
        result = result / factor if divides else result * factor
    return result


def _pick(array: NDArray[Any], cells: Ints, shape: tuple[int, ...] | None = None) -> NDArray[Any]:
    """Some elements of an array that is broadcast to `shape` and flattened."""
    if shape is not None and shape != array.shape:
        array = np.broadcast_to(array, shape)
    picked: NDArray[Any] = array[cells] if array.ndim == 1 else array[np.divmod(cells, array.shape[1])]
    return picked


def _stored(value: Floats, cells: Ints, numbers: Ratios) -> Num:
    """`value` with exact numbers put into some cells. A fraction is held where no float reads as it."""
    value.flat[cells] = floats = numbers.floats()
    fractional = numbers.top * 10**22 % numbers.bottom != 0
    if not fractional.all():
        decimals, read = numbers[~fractional], Ratios.written(floats[~fractional])
        fractional[~fractional] = read.top * decimals.bottom != decimals.top * read.bottom
    if not fractional.any():
        return Num(value)
    held = np.full(value.shape, None)
    held.flat[cells[fractional]] = numbers[fractional].fractions()
    return Num(value, held=held)


def _mended(value: Floats, slack: Floats, rule: Rule) -> Num:
    """A sum with the absolute error `slack`. Elements that cancelled out are redone exactly."""
    error = slack / np.maximum(np.abs(value), 1e-200)
    if len(cells := np.flatnonzero(error > _CANCELLED)):
        value.flat[cells], error.flat[cells] = rule(cells).floats(), STEP
    return Num(value, most(error) + STEP if value.ndim > 1 else stepped(error, value), rule)
