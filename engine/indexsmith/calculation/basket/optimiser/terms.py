"""A formula in the weights `x`, taken apart into terms and their coefficients."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from scipy import sparse

from indexsmith.exact import Flags, Floats, Ints, Num
from indexsmith.language import Expression, Scope
from indexsmith.language.aggregates import groups_of
from indexsmith.language.evaluator import program
from indexsmith.language.scope import Frame
from indexsmith.language.syntax import Binary, Call, Choice, Name, Node, Unary, bare
from indexsmith.rulebook.linearity import has_weights


@dataclass(frozen=True, eq=False)
class Term:
    """The weights themselves, or a function of something that is linear in them."""

    kind: Literal["weights", "abs", "square", "variance"]
    argument: Linear | None = None


WEIGHTS = Term("weights")


@dataclass(frozen=True, eq=False)
class Linear:
    """Rows of sums of terms: one row for the index, or one for each member."""

    constant: Floats
    coefficients: dict[Term, sparse.csr_array] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.constant)

    def take(self, rows: Ints) -> Linear:
        return Linear(self.constant[rows], {term: each[rows] for term, each in self.coefficients.items()})

    def spread(self, size: int) -> Linear:
        return self if len(self) == size else self.take(np.zeros(size, np.int64))

    def combined(self, matrix: sparse.csr_array) -> Linear:
        """Rows that are sums of multiples of these."""
        coefficients = {term: sparse.csr_array(matrix @ each) for term, each in self.coefficients.items()}
        return Linear(matrix @ self.constant, coefficients)

    def times(self, numbers: Floats | float) -> Linear:
        size = max(len(self), np.size(numbers))
        rows, factors = self.spread(size), np.broadcast_to(numbers, size)
        coefficients = {term: _scaled(each, factors) for term, each in rows.coefficients.items()}
        return Linear(rows.constant * factors + 0.0, coefficients)

    def __add__(self, other: Linear) -> Linear:
        size = max(len(self), len(other))
        left, right = self.spread(size), other.spread(size)
        coefficients = dict(left.coefficients)
        for term, each in right.coefficients.items():
            coefficients[term] = coefficients[term] + each if term in coefficients else each
        return Linear(left.constant + right.constant, coefficients)

    def __sub__(self, other: Linear) -> Linear:
        return self + other.times(-1.0)


def _scaled(matrix: sparse.csr_array, factors: Floats) -> sparse.csr_array:
    """Each row times its factor."""
    scaled = matrix.copy()
    scaled.data *= factors.repeat(np.diff(scaled.indptr))
    scaled.eliminate_zeros()
    return scaled


def linear(expression: Expression, node: Node, scope: Scope) -> Linear:
    """A part of a formula whose form `rulebook.linearity` has accepted."""
    return _linear(node, Frame(scope, expression.location))


def _linear(node: Node, frame: Frame) -> Linear:
    node, size = bare(node), frame.scope.size
    if not has_weights(node):
        return Linear(_numbers(node, frame))
    match node:
        case Name():
            return Linear(np.zeros(size), {WEIGHTS: sparse.eye_array(size, format="csr")})
        case Unary():
            return _linear(node.operand, frame).times(-1.0)
        case Binary():
            return _binary(node, frame)
        case Choice():
            holds = np.atleast_1d(program(node.condition)(frame))
            return _branch(node.then, holds, frame) + _branch(node.otherwise, ~holds, frame)
        case Call(name="abs"):
            return _applied("abs", _linear(node.arguments[0], frame))
        case Call(name="variance" | "sum"):
            return _aggregate(node, Frame(frame.scope, frame.location))
    raise AssertionError(node)


def _numbers(node: Node, frame: Frame) -> Floats:
    """The values of a part without weights. Members that take another branch of an `if` may have none."""
    return np.nan_to_num(Num.of(program(node)(frame)).value)


def _binary(node: Binary, frame: Frame) -> Linear:
    left = _linear(node.left, frame)
    if node.operator == "^":
        return _applied("square", left)
    right = _linear(node.right, frame)
    if node.operator == "/":
        frame.refuse(right.constant == 0, "divides by zero")
        return left.times(1 / np.where(right.constant, right.constant, 1))
    if node.operator != "*":
        return left + right if node.operator == "+" else left - right
    if left.coefficients and right.coefficients:
        return _applied("square", left)
    return left.times(right.constant) if left.coefficients else right.times(left.constant)


def _branch(node: Node, taken: Flags, frame: Frame) -> Linear:
    if not (active := frame.within(taken)).any():
        return Linear(np.zeros(1))
    return _linear(node, Frame(frame.scope, frame.location, active)).times(taken.astype(float))


def _applied(kind: Literal["abs", "square"], argument: Linear) -> Linear:
    size = len(argument)
    return Linear(np.zeros(size), {Term(kind, argument): sparse.eye_array(size, format="csr")})


def _aggregate(node: Call, frame: Frame) -> Linear:
    size = frame.scope.size
    argument = _linear(node.arguments[0], frame).spread(size)
    if node.name == "variance":
        return Linear(np.zeros(1), {Term("variance", argument): sparse.eye_array(1, format="csr")})
    groups, count = groups_of(program(node.per)(frame) if node.per else None, size)
    totals = argument.combined(sparse.csr_array((np.ones(size), (groups, np.arange(size))), (count, size)))
    return totals.take(groups) if node.per else totals
