"""Chains of `+`, `-`, `*` and `/` on single numbers, without reducing each intermediate fraction.

A derived index evaluates such chains on every day of its history, and making a `Fraction` costs several
times more than the multiplications in it. Within a chain a single number is a pair of whole numbers, with a
positive denominator. Any other value, such as an array or a date, goes through the ordinary operators.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import TypeAlias

from indexsmith.language.operations import ARITHMETIC, COMPARISONS, compare
from indexsmith.language.scope import Frame, Value

Program: TypeAlias = Callable[[Frame], Value]

CHAINED = ("+", "-", "*", "/")


def _plain(value: Value) -> Value:
    return Fraction(*value) if type(value) is tuple else value


def _paired(value: Value) -> Value:
    return value.as_integer_ratio() if type(value) is Fraction else value


def operand(run: Program) -> Program:
    """An ordinary program as a part of a chain."""

    def paired(frame: Frame) -> Value:
        value = run(frame)
        return value.as_integer_ratio() if type(value) is Fraction else value

    return paired


def named_operand(name: str) -> Program:
    def paired(frame: Frame) -> Value:
        value = frame.scope.get(name)
        return value.as_integer_ratio() if type(value) is Fraction else frame.present(value, name)

    return paired


def result(chain: Program) -> Program:
    """A chain as an ordinary program."""

    def plain(frame: Frame) -> Value:
        value = chain(frame)
        return Fraction(*value) if type(value) is tuple else value

    return plain


def link(sign: str, left: Program, right: Program) -> Program:
    """One operation on two parts of a chain."""
    general = ARITHMETIC[sign]

    def add(frame: Frame) -> Value:
        a, b = left(frame), right(frame)
        if type(a) is type(b) is tuple:
            return a[0] * b[1] + b[0] * a[1], a[1] * b[1]
        return _paired(general(frame, _plain(a), _plain(b)))

    def subtract(frame: Frame) -> Value:
        a, b = left(frame), right(frame)
        if type(a) is type(b) is tuple:
            return a[0] * b[1] - b[0] * a[1], a[1] * b[1]
        if type(a) is type(b) is int:  # two dates
            return a - b, 1
        return _paired(general(frame, _plain(a), _plain(b)))

    def multiply(frame: Frame) -> Value:
        a, b = left(frame), right(frame)
        if type(a) is type(b) is tuple:
            return a[0] * b[0], a[1] * b[1]
        return _paired(general(frame, _plain(a), _plain(b)))

    def divide(frame: Frame) -> Value:
        a, b = left(frame), right(frame)
        if type(a) is type(b) is tuple and b[0] > 0:
            return a[0] * b[1], a[1] * b[0]
        return _paired(general(frame, _plain(a), _plain(b)))

    return {"+": add, "-": subtract, "*": multiply, "/": divide}[sign]


def comparison(sign: str, left: Program, right: Program) -> Program:
    """Of two parts of a chain."""
    holds = COMPARISONS[sign]

    def run(frame: Frame) -> Value:
        a, b = left(frame), right(frame)
        if type(a) is type(b):
            if type(a) is tuple:
                return holds(a[0] * b[1], b[0] * a[1])
            if type(a) is int:  # two dates
                return holds(a, b)
        return compare(sign, _plain(a), _plain(b))

    return run
