"""Problems whose optimum lies on the efficient frontier: the best ratio, and the most gain at a given risk.

The frontier is the optimum of `risk + appetite * loss` for each positive appetite. Both problems search for
the appetite at which a condition changes its sign.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from indexsmith.calculation.quadratic.programme import Constraints, Infeasible, Objective, Unbounded
from indexsmith.calculation.quadratic.solver import solve
from indexsmith.exact import Floats

_DECADES = 9  # the appetite is looked for this many powers of ten on either side of the natural one


class Riskless(Exception):
    """A point has a gain and no risk, so the ratio of the two has no maximum."""


class _Frontier:
    def __init__(self, risk: Objective, loss: Objective, constraints: Constraints) -> None:
        self._risk, self._loss = risk.times(1 / risk.scale), loss.times(1 / loss.scale)
        self.unit = risk.scale / loss.scale
        """The appetite of the scaled objectives times this is the appetite of those that were given."""
        self._constraints = constraints
        self._last: Floats | None = None

    def objective(self, appetite: float) -> Objective:
        return self._risk + self._loss.times(appetite)

    def point(self, appetite: float) -> Floats:
        self._last = solve(self.objective(appetite), self._constraints, self._last).x
        return self._last

    def root(self, rising: Callable[[float], float]) -> float:
        """The appetite at which a function turns positive: 0 if it always is, and infinity if it never is."""
        from scipy.optimize import brentq

        factor = 0.1 if rising(1.0) > 0 else 10.0
        for decade in range(_DECADES):
            here, beyond = factor**decade, factor ** (decade + 1)
            if (rising(beyond) > 0) == (factor > 1):
                return float(brentq(rising, here, beyond, xtol=1e-15 * here, disp=False))
        return np.inf if factor > 1 else 0.0


def best_ratio(loss: Objective, risk: Objective, constraints: Constraints) -> Objective:
    """An objective whose optimum has the largest `-loss / sqrt(risk)`, or the least loss if none gains."""
    try:
        if loss.value(solve(loss, constraints).x) >= 0:
            return loss
        is_bounded = True
    except Unbounded:
        is_bounded = False
    frontier = _Frontier(risk, loss, constraints)

    def past_the_best(appetite: float) -> float:
        x = frontier.point(appetite)
        return -appetite * frontier.unit * loss.value(x) - 2 * risk.value(x)

    appetite = frontier.root(past_the_best)
    if not appetite:
        raise Riskless
    if np.isinf(appetite) and not is_bounded:
        raise Unbounded
    return frontier.objective(min(appetite, 10.0**_DECADES))


def within_risk(loss: Objective, excess_risk: Objective, constraints: Constraints) -> Objective:
    """The objective whose optimum has the least loss among the points with no `excess_risk`."""
    try:
        if excess_risk.value(solve(loss, constraints).x) <= 0:
            return loss
    except Unbounded:
        pass
    if excess_risk.value(solve(excess_risk, constraints).x) > 1e-14 * excess_risk.scale:
        raise Infeasible
    frontier = _Frontier(excess_risk, loss, constraints)
    appetite = frontier.root(lambda appetite: excess_risk.value(frontier.point(appetite)))
    return frontier.objective(min(appetite, 10.0**_DECADES))
