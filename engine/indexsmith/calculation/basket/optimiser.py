"""Weights from an objective and constraints, solved as a quadratic programme in floating point."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from indexsmith.calculation.basket.scopes import Members
from indexsmith.days import iso
from indexsmith.errors import DataError
from indexsmith.exact import Floats, Num, written
from indexsmith.language import Expression, Scope, Value
from indexsmith.language.syntax import Binary, Node, bare
from indexsmith.rulebook.basket.weighting import Optimisation
from indexsmith.rulebook.linearity import form

_UNBOUNDED = 1e30
_EQUALITY = 5  # daqp's mark of a constraint that is always active
_RIDGE = 1e-10  # of the mean variance: it picks one optimum where a singular covariance matrix has many
_TOLERANCES = (1e-12, 1e-10, 5e-9)  # the next is tried if rounding makes a corner look infeasible
_NOTHING = 1e-6  # a scaled solution this small is only the noise of the tolerance
_HALVINGS = 50
_BREACH = 1e-8  # the most by which a solution may miss a constraint


@dataclass(frozen=True, eq=False)
class Optimum:
    weights: Num
    value: float
    fell_back: bool


class _Probe(Members):
    """Formulas at trial weights, a row of `x` each. `variance` is a constant, to find its coefficient."""

    spread = 0

    def variance(self, weights: Value) -> Value:
        return Num.of(self.spread)


class _Problem:
    def __init__(self, rule: Optimisation, scope: Members) -> None:
        self.rule, self.size, self._day = rule, scope.size, scope.day
        trials = np.vstack([np.zeros(scope.size), np.eye(scope.size)])
        self._probe = _Probe(scope.context, scope.ids, scope.day, {"x": Num(trials)})
        self.covariances = _covariances(rule, scope)
        self._scale = float(np.trace(self.covariances)) / scope.size or 1.0
        self.rows, self.bounds, self.equal = self._constraints()

    def failure(self, cause: str, remedy: str) -> DataError:
        cause = f"the optimiser finds no weights for {self.size} members on {iso(self._day)}: {cause}."
        return DataError(cause, remedy, self.rule.objective.location)

    def affine(self, expression: Expression, node: Node, scope: Scope | None = None) -> tuple[Floats, Floats]:
        """`node` as rows of coefficients of the weights, and a constant for each row."""
        values = Num.of(expression.part(node, scope or self._probe)).value
        values = np.broadcast_to(values, (self.size + 1, values.shape[-1]))
        return (values[1:] - values[0]).T, values[0]

    def _constraints(self) -> tuple[Floats, Floats, np.ndarray]:
        """As `rows @ x <= bounds`, with equality where `equal`."""
        parts = [np.zeros((0, self.size + 2))]
        for constraint in self.rule.constraints:
            node = bare(constraint.tree)
            assert isinstance(node, Binary)
            rows, constants = self.affine(constraint, Binary("-", node.left, node.right))
            sign = -1 if node.operator == ">=" else 1
            parts.append(
                np.column_stack([sign * rows, -sign * constants, np.full(len(rows), node.operator == "=")])
            )
        table = np.unique(np.vstack(parts).round(14) + 0.0, axis=0)
        return table[:, :-2], table[:, -2], table[:, -1] > 0

    def solve(
        self, hessian: Floats, slope: Floats, rows: Floats, bounds: Floats, equal: np.ndarray
    ) -> Floats | None:
        """The minimum of `x @ hessian @ x / 2 + slope @ x`; None if no `x` meets the constraints."""
        import daqp

        arrays = (
            hessian + _RIDGE * np.eye(len(slope)),
            slope,
            rows,
            bounds,
            np.where(equal, bounds, -_UNBOUNDED),
        )
        senses = np.where(equal, _EQUALITY, 0).astype(np.intc)
        for tolerance in _TOLERANCES:
            x, _, flag, _ = daqp.solve(
                *(np.array(a, float, order="C") for a in arrays), senses.copy(), primal_tol=tolerance
            )
            if flag > 0:
                return np.asarray(x)
        return None

    def meets_constraints(self, weights: Floats) -> bool:
        excess = self.rows @ weights - self.bounds
        return bool(np.where(self.equal, np.abs(excess), excess).max(initial=0) <= _BREACH)

    def quadratic(self, curvature: float, slope: Floats) -> Floats:
        """The minimum of `curvature * variance + slope @ x`."""
        if curvature < 0:
            raise self.failure("the objective rewards variance", "Minimise the variance, or subtract it.")
        if (weights := self._least(curvature, slope)) is None:
            raise self.failure("the constraints cannot all be met", "Loosen them, or admit more members.")
        return weights

    def _least(self, curvature: float, slope: Floats) -> Floats | None:
        scale = max(2 * curvature * self._scale, float(np.abs(slope).max())) or 1.0
        hessian = 2 * curvature * self.covariances / scale if curvature else 1e-6 * np.eye(self.size)
        return self.solve(hessian, slope / scale, self.rows, self.bounds, self.equal)

    def best_ratio(self, gain: Floats, constant: float) -> Floats:
        """The maximum of `(gain @ x + constant) / sqrt(variance)`, or the largest gain if none is positive.

        With `y = t * x` scaled so that the numerator is fixed, it is the least variance of `y`.
        """
        greediest = self.quadratic(0, -gain)
        if (best := float(gain @ greediest) + constant) <= 0:
            return greediest
        hessian = np.pad(2 * self.covariances / self._scale, (0, 1))
        rows = np.vstack([np.column_stack([self.rows, -self.bounds]), np.append(gain, constant) / best])
        rows = np.vstack([rows, np.append(np.zeros(self.size), -1)])
        bounds, equal = np.append(np.zeros(len(self.rows)), [1, 0]), np.append(self.equal, [True, False])
        scaled = self.solve(hessian, np.zeros(self.size + 1), rows, bounds, equal)
        if scaled is not None and np.abs(scaled).max() > _NOTHING:
            if scaled[-1] <= 0:
                raise self.failure("the ratio has no maximum", "Bound the weights.")
            if self.meets_constraints(weights := scaled[:-1] / scaled[-1]):
                return np.asarray(weights)
        return self._along_the_frontier(gain, constant, greediest)

    def _along_the_frontier(self, gain: Floats, constant: float, greediest: Floats) -> Floats:
        """The best ratio by bisection. Slower, but sound where a gain near zero spoils the scaled problem.

        Among the minima of `aversion * variance - gain`, the ratio rises with the aversion for as long as
        the numerator is above `2 * aversion * variance`.
        """
        found, low, high = [greediest], 1e-6 * float(np.abs(gain).max()) / self._scale, 1e6 / self._scale
        for _ in range(_HALVINGS):
            aversion = (low * high) ** 0.5
            rising = True  # the solver gives up only where there is next to no curvature
            if (weights := self._least(aversion, -gain)) is not None:
                found.append(weights)
                rising = gain @ weights + constant > 2 * aversion * self._variance(weights)
            low, high = (aversion, high) if rising else (low, aversion)
        return max(found, key=lambda weights: self._ratio(weights, gain, constant))

    def _ratio(self, weights: Floats, gain: Floats, constant: float) -> float:
        return float((gain @ weights + constant) / max(self._variance(weights), 1e-30) ** 0.5)

    def optimum(self) -> tuple[Floats, float]:
        objective, sign = self.rule.objective, -1 if self.rule.maximise else 1
        node = bare(objective.tree)
        if form(node) == "ratio":
            assert isinstance(node, Binary)
            (gain,), (constant,) = self.affine(objective, node.left)
            weights = self.best_ratio(gain, constant)
            return weights, self._ratio(weights, gain, constant)
        if form(node) == "deviation":
            weights = self.quadratic(1, np.zeros(self.size))
            return weights, self._variance(weights) ** 0.5
        (slope,), (constant,) = self.affine(objective, node)
        unit = self._probe.plus()
        unit.spread = 1  # type: ignore[attr-defined]
        curvature = float(self.affine(objective, node, unit)[1][0] - constant)
        weights = self.quadratic(sign * curvature, sign * slope)
        return weights, float(curvature * self._variance(weights) + slope @ weights + constant)

    def _variance(self, weights: Floats) -> float:
        return max(float(weights @ self.covariances @ weights), 0.0)


def _covariances(rule: Optimisation, scope: Members) -> Floats:
    calendar = scope.schedule.calendar
    days = calendar.between(calendar.add(scope.day, -rule.window) + 1, scope.day)
    if len(days) < 2:
        raise DataError(
            "the optimiser's window has fewer than two days.", "Lengthen it.", rule.objective.location
        )
    returns = np.broadcast_to(Num.of(rule.returns.evaluate(scope.daily(days))).value, (len(days), scope.size))
    return np.atleast_2d(np.cov(returns, rowvar=False)) * len(days)


def optimise(rule: Optimisation, scope: Members) -> Optimum:
    problem = _Problem(rule, scope)
    weights, value = problem.optimum()
    if not problem.meets_constraints(weights):
        raise problem.failure("the solver misses a constraint", "Check the returns for absurd values.")
    excess = problem.rows @ weights - problem.bounds
    bounding = (np.count_nonzero(problem.rows, axis=1) == 1) & (excess > -_BREACH)
    members = np.abs(problem.rows[bounding]).argmax(axis=1)
    weights[members] = problem.bounds[bounding] / problem.rows[bounding].sum(axis=1)  # not nearly, but on it
    outcome = scope.plus(optimum=written(value))
    if rule.fallback_when and rule.fallback_by and rule.fallback_when.one(outcome):
        return Optimum(rule.fallback_by.numbers(outcome), value, True)
    return Optimum(Num(weights.round(rule.places) + 0.0), value, False)
