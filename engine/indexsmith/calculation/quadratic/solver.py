"""The optimum of a convex quadratic programme: Clarabel comes near it, and `active_set` proves it."""

from __future__ import annotations

import clarabel
import numpy as np
from scipy import sparse

from indexsmith.calculation.quadratic.active_set import Solution, made_feasible, optimum_from, row_space
from indexsmith.calculation.quadratic.programme import Constraints, Infeasible, Objective, Unsolved
from indexsmith.exact import Flags, Floats

_QUICK_STEPS = 20
"""From the optimum of a similar programme, with one more a variable. Beyond that a fresh start is quicker."""
_TOLERANCE = 1e-10
_LARGE_FACTOR = 400  # rows, from which faer's dense blocks are quicker than the leaner ordering of QDLDL


def solve(objective: Objective, constraints: Constraints, near: Floats | None = None) -> Solution:
    """An optimum. `near` is a feasible point, if one is known. Raises Infeasible, Unbounded or Unsolved."""
    objective = objective.times(1 / objective.scale)
    steps = _QUICK_STEPS + len(constraints.lower)
    if near is not None and (found := optimum_from(objective, constraints, near, steps)):
        return found
    return _solved_afresh(objective, constraints, near)


def feasible_point(constraints: Constraints) -> Floats | None:
    if (constraints.lower > constraints.upper).any():
        return None
    size = len(constraints.lower)
    return _estimate(Objective.distance(np.zeros(size), np.ones(size, bool)), constraints)


def nearest_optimum(
    objective: Objective, constraints: Constraints, solution: Solution, point: Floats
) -> Floats:
    """Of all the optima, the one whose first variables are nearest to `point`.

    A singular covariance matrix or a tie leaves many optima, and which of them a solver finds is chance.
    They all keep the binding constraints and the value of `factor @ x`.
    """
    x, movable = solution.x.copy(), ~solution.binding_bounds & (objective.diagonal == 0)
    factor = objective.factor[:, movable] / (np.abs(objective.factor).max(initial=0) or 1)
    kept, _ = row_space(np.vstack([factor, constraints.rows[solution.binding_rows][:, movable]]))
    if len(kept) == movable.sum():
        return x
    others = ~solution.binding_rows & constraints.rows[:, movable].any(axis=1)
    room = np.maximum(constraints.limits - constraints.rows @ x, 0)[others]
    rows = np.vstack([kept, constraints.rows[others][:, movable]])
    optima = Constraints(
        constraints.lower[movable],
        constraints.upper[movable],
        rows,
        rows @ x[movable] + np.append(np.zeros(len(kept)), room),
        np.arange(len(rows)) < len(kept),
    )
    counted = np.arange(len(x)) < len(point)
    distance = Objective.distance(np.pad(point, (0, len(x) - len(point)))[movable], counted[movable])
    x[movable] = _solved_afresh(distance, optima, x[movable]).x
    return x


def _solved_afresh(objective: Objective, constraints: Constraints, feasible: Floats | None) -> Solution:
    if (constraints.lower > constraints.upper).any():
        raise Infeasible
    most = 100 + 5 * (len(constraints.lower) + len(constraints.rows))
    estimate = _estimate(objective, constraints)
    if estimate is not None and (found := optimum_from(objective, constraints, estimate, most)):
        return found
    if feasible is None and (feasible := feasible_point(constraints)) is None:
        raise Infeasible
    if found := optimum_from(objective, constraints, feasible, most):
        return found
    raise Unsolved


def _estimate(objective: Objective, constraints: Constraints) -> Floats | None:
    """A feasible point near the optimum, on the constraints that seem to bind. None if none was found."""
    x, at_lower, at_upper, binding = _interior_point(objective, constraints)
    if not np.isfinite(x).all():
        return None
    snapped = np.where(at_lower, constraints.lower, np.where(at_upper, constraints.upper, x))
    for start, rows in ((snapped, binding), (snapped, constraints.equal), (x, constraints.equal)):
        if (feasible := made_feasible(constraints, start, rows)) is not None:
            return feasible
    return None


def _interior_point(objective: Objective, constraints: Constraints) -> tuple[Floats, Flags, Flags, Flags]:
    """Clarabel's last point, whatever its status, and the lower bounds, upper bounds and rows that bind.

    The residuals `factor @ x - target` are variables of their own, so no covariance matrix is formed.
    """
    size, residuals, equal = len(objective.slope), len(objective.factor), constraints.equal
    has_lower, has_upper = np.isfinite(constraints.lower), np.isfinite(constraints.upper)
    identity = sparse.eye_array(size, format="csr")
    blocks = [
        (objective.factor, objective.target),
        (constraints.rows[equal], constraints.limits[equal]),
        (-identity[has_lower], -constraints.lower[has_lower]),
        (identity[has_upper], constraints.upper[has_upper]),
        (constraints.rows[~equal], constraints.limits[~equal]),
    ]
    limits = np.concatenate([block[1] for block in blocks])
    rows = sparse.vstack([sparse.csr_array(block[0]) for block in blocks])
    equations = residuals + int(equal.sum())
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads, settings.presolve_enable = False, 1, False
    settings.direct_solve_method = "faer" if residuals > _LARGE_FACTOR else "qdldl"
    settings.iterative_refinement_enable = False  # the last digits come from `active_set`
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = _TOLERANCE
    found = clarabel.DefaultSolver(
        sparse.diags_array(2 * np.append(objective.diagonal, np.ones(residuals)), format="csc"),
        np.append(objective.slope, np.zeros(residuals)),
        sparse.hstack([rows, -sparse.eye_array(len(limits), residuals)], format="csc"),
        limits,
        [clarabel.ZeroConeT(equations), clarabel.NonnegativeConeT(len(limits) - equations)],
        settings,
    ).solve()
    binds = (np.array(found.z) > np.array(found.s))[equations:]
    at_lower, at_upper, binding = np.zeros(size, bool), np.zeros(size, bool), equal.copy()
    ends = np.cumsum([has_lower.sum(), has_upper.sum()])
    at_lower[has_lower], at_upper[has_upper], binding[~equal] = np.split(binds, ends)
    return np.array(found.x[:size]), at_lower, at_upper, binding
