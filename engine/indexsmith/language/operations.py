"""The operators, on single values and on arrays alike."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from indexsmith.calendar import Duration
from indexsmith.days import NO_DAY, Day
from indexsmith.exact import Flags, Labels, Num, Ratios, shortened, written
from indexsmith.language.scope import Frame, Value

COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "!=": operator.ne,
}
_EXACT_POWERS = 8
_LARGEST = 1e100
_DAYS = range(-600_000, 2_800_000)  # well inside what a Python date holds


def is_number(value: Value) -> bool:
    return type(value) is Fraction or type(value) is Num


def select(mask: Flags, chosen: Value, other: Value) -> Value:
    if is_number(chosen):
        return Num.where(mask, chosen, other)
    if isinstance(chosen, str | Labels):
        a, b = _in_common(chosen, other)
        return Labels(np.where(mask, a.codes, b.codes), a.names)
    return np.where(mask, chosen, other)


def _in_common(left: str | Labels, right: str | Labels) -> tuple[Labels, Labels]:
    a, b = (Labels.of([side]) if isinstance(side, str) else side for side in (left, right))
    names = list(dict.fromkeys([*a.names, *b.names]))
    return Labels(a.codes, names), Labels(b.recoded(names), names)


def compare(sign: str, left: Value, right: Value) -> Value:
    if isinstance(left, Num) or isinstance(right, Num):
        return COMPARISONS[sign](Num.of(left).compared(right), 0)
    if isinstance(left, Labels) or isinstance(right, Labels):
        a, b = _in_common(left, right)
        return COMPARISONS[sign](a.codes, b.codes)
    return COMPARISONS[sign](left, right)


def among(value: Value, items: tuple[Any, ...]) -> Value:
    if isinstance(value, Labels):
        return value.among(items)
    found: Value = False
    for item in items:
        found = found | compare("=", value, item)
    return found


def negate(value: Value) -> Value:
    return ~value if isinstance(value, np.ndarray) else not value


def for_dates(frame: Frame, days: Value, change: Callable[[Day], int]) -> Value:
    """`change` of one date, or of each date of an array that counts."""
    if not isinstance(days, np.ndarray):
        return change(days)
    wanted = np.where(frame.within(days != NO_DAY), days, NO_DAY)
    distinct, inverse = np.unique(wanted, return_inverse=True)
    changed = [day if day == NO_DAY else change(day) for day in distinct.tolist()]
    return np.array(changed, np.int64)[inverse].reshape(wanted.shape)


def as_number(count: Value) -> Value:
    return Num(count.astype(float)) if isinstance(count, np.ndarray) else Fraction(count)


def single(value: Value) -> Value:
    """One value for the index, which an aggregate gives as an array of one element."""
    if type(value) is Fraction:
        return value
    if isinstance(value, Num):
        return value.exact(*[0] * value.value.ndim)
    if isinstance(value, Labels):
        return value.names[int(value.codes.flat[0])]
    return value.flat[0].item() if isinstance(value, np.ndarray) else value


def _moved(frame: Frame, days: Value, duration: Duration) -> Value:
    def move(day: Day) -> Day:
        frame.refuse(abs(duration.count) > 12_000 or day not in _DAYS, "reaches a date out of range")
        try:
            return frame.scope.schedule.calendar.add(day, duration)
        except (ValueError, OverflowError):
            frame.refuse(True, "reaches a date out of range")
            raise

    return for_dates(frame, days, move)


def _concatenated(left: str | Labels, right: str | Labels) -> Labels:
    a, b = (Labels.of([side]) if isinstance(side, str) else side for side in (left, right))
    codes = np.stack(np.broadcast_arrays(a.codes, b.codes))
    pairs, inverse = np.unique(codes.reshape(2, -1), axis=1, return_inverse=True)
    joined = Labels.of(None if min(i, j) < 0 else a.names[i] + b.names[j] for i, j in pairs.T.tolist())
    return joined.take(inverse.reshape(codes.shape[1:]))


def add(frame: Frame, left: Value, right: Value) -> Value:
    if isinstance(left, Labels) or isinstance(right, Labels):
        return _concatenated(left, right)
    return _moved(frame, left, right) if isinstance(right, Duration) else left + right


def subtract(frame: Frame, left: Value, right: Value) -> Value:
    if isinstance(right, Duration):
        return _moved(frame, left, -right)
    return left - right if is_number(left) else as_number(left - right)


def multiply(frame: Frame, left: Value, right: Value) -> Value:
    if not isinstance(right, Duration):
        return left * right
    count = single(left) * right.count
    frame.refuse(count.denominator != 1, "multiplies a duration by a number that is not whole")
    return Duration(int(count), right.unit)


def divide(frame: Frame, left: Value, right: Value) -> Value:
    frame.refuse(right.value == 0 if isinstance(right, Num) else not right, "divides by zero")
    return left / right


def power(frame: Frame, base: Value, exponent: Value) -> Value:
    """Exact for a small whole exponent, else floating point."""
    inexact = floating(frame, np.power, "raises a number to a power that has no finite value", base, exponent)
    if isinstance(exponent, Num) or exponent.denominator != 1 or abs(exponent) > _EXACT_POWERS:
        return inexact
    whole = int(exponent)
    if not isinstance(base, Num):
        return shortened(base**whole)
    error = abs(whole) * (2 * base.error + 2.0**-50) + 2.0**-50
    return Num(
        inexact.value,
        error,
        lambda cells: Ratios.of([shortened(each**whole) for each in base.at(cells).fractions()]),
    )


def floating(frame: Frame, apply: Callable[..., Any], problem: str, *numbers: Value) -> Value:
    """A function that floating point calculates. Its result counts as the decimal that it prints as."""
    values = [number.value if isinstance(number, Num) else _float(number) for number in numbers]
    with np.errstate(all="ignore"):
        result = apply(*values)
    if not isinstance(result, np.ndarray):
        frame.refuse(not abs(result) < _LARGEST, problem)
        return written(result)
    bad = ~(np.abs(result) < _LARGEST)
    frame.refuse(bad & ~np.isnan(sum(values)), problem)
    return Num(np.where(bad, np.nan, result))


def _float(number: Fraction) -> float:
    try:
        return float(number)
    except OverflowError:
        return math.inf


ARITHMETIC = {"+": add, "-": subtract, "*": multiply, "/": divide, "^": power}
