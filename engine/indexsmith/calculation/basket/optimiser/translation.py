"""An optimiser's formulas as a quadratic programme.

The variables are the weights, followed by one for each `abs`, which is kept at or above its argument and the
negative of it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from indexsmith.calculation.basket.optimiser.terms import WEIGHTS, Linear, Term
from indexsmith.calculation.quadratic.programme import ROUNDING, Constraints, Infeasible, Objective
from indexsmith.exact import Floats
from indexsmith.language import Expression


class NotConvex(Exception):
    """A formula gains from a larger variance, square or absolute value."""

    def __init__(self, term: Term, formula: Expression) -> None:
        super().__init__(formula.text)
        self.term, self.formula = term, formula


@dataclass(frozen=True, eq=False)
class Condition:
    """A constraint as `excess <= 0`, or as `excess = 0`."""

    formula: Expression
    excess: Linear
    equal: bool

    @property
    def sides(self) -> list[Linear]:
        """The excess, or two without absolute values if a row has only one, as in `abs(x - b) <= 2%`."""
        others = dict(self.excess.coefficients)
        terms = [term for term in others if term is not WEIGHTS]
        if len(terms) != 1 or terms[0].kind != "abs" or not terms[0].argument:
            return [self.excess]
        coefficients = others.pop(terms[0])
        if np.diff(coefficients.indptr).max() > 1:
            return [self.excess]
        rest, inside = Linear(self.excess.constant, others), terms[0].argument.combined(coefficients)
        return [rest + inside, rest - inside]

    @property
    def is_quadratic(self) -> bool:
        return any(term.kind in ("square", "variance") for term in self.excess.coefficients)


class Translation:
    def __init__(self, members: int, formulas: Iterable[Linear], covariance: Callable[[], Floats]) -> None:
        self._covariance, self.size = covariance, members
        self._starts = {WEIGHTS: 0}
        for term in (term for formula in formulas for term in formula.coefficients):
            if term.kind == "abs" and term.argument and term not in self._starts:
                self._starts[term] = self.size
                self.size += len(term.argument)

    def objective(self, formula: Expression, value: Linear) -> Objective:
        """A formula with one value, of which less is better."""
        _require_convex(formula, value)
        total = Objective.linear(self._matrix(value).toarray()[0], float(value.constant[0]))
        for term, coefficients in value.coefficients.items():
            if term.argument and term.kind == "square":
                total += self._squares(term.argument, coefficients.toarray()[0])
            elif term.argument and term.kind == "variance":
                factor = self._covariance() * coefficients.toarray()[0, 0] ** 0.5
                total += self._residuals(
                    factor @ self._matrix(term.argument), factor @ term.argument.constant
                )
        return total

    def constraints(self, conditions: Sequence[Condition]) -> Constraints:
        """The conditions that are not quadratic. One on a single variable becomes a bound."""
        parts = [
            (Linear(np.zeros(0)), False),
            *((side, each.equal) for each in conditions for side in each.sides),
        ]
        for each in conditions:
            _require_convex(each.formula, each.excess)
            if each.equal:
                _require_convex(each.formula, each.excess.times(-1.0))
        for term in self._starts:
            if term.argument:
                size = len(term.argument)
                own = Linear(np.zeros(size), {term: sparse.eye_array(size, format="csr")})
                parts += [(term.argument - own, False), (term.argument.times(-1.0) - own, False)]
        rows = sparse.vstack([self._matrix(excess) for excess, _ in parts], format="csr")
        rows.eliminate_zeros()
        limits = -np.concatenate([excess.constant for excess, _ in parts])
        equal = np.concatenate([np.full(len(excess), equal) for excess, equal in parts])
        counts = np.diff(rows.indptr)
        if (np.where(equal, np.abs(limits), -limits)[counts == 0] > ROUNDING).any():
            raise Infeasible
        single, several = np.flatnonzero(counts == 1), np.flatnonzero(counts > 1)
        lower, upper = self._bounds(rows[single], limits[single], equal[single])
        return Constraints(lower, upper, *_distinct(rows[several], limits[several], equal[several]))

    def _bounds(self, rows: sparse.csr_array, limits: Floats, equal: np.ndarray) -> tuple[Floats, Floats]:
        lower, upper = np.full(self.size, -np.inf), np.full(self.size, np.inf)
        bounds, from_below, from_above = limits / rows.data, equal | (rows.data < 0), equal | (rows.data > 0)
        np.maximum.at(lower, rows.indices[from_below], bounds[from_below])
        np.minimum.at(upper, rows.indices[from_above], bounds[from_above])
        return np.where(np.isclose(lower, upper, rtol=ROUNDING, atol=0), upper, lower), upper

    def _matrix(self, value: Linear) -> sparse.csr_array:
        """The coefficients of the variables."""
        matrix = sparse.csr_array((len(value), self.size))
        for term, part in value.coefficients.items():
            if term in self._starts:
                columns = part.indices + self._starts[term]
                matrix = matrix + sparse.csr_array((part.data, columns, part.indptr), matrix.shape)
        return matrix

    def _residuals(self, factor: Floats, constants: Floats) -> Objective:
        return replace(Objective.linear(np.zeros(self.size)), factor=factor, target=-constants)

    def _squares(self, argument: Linear, coefficients: Floats) -> Objective:
        """A sum of squares. Those of a single variable go into the diagonal, which costs next to nothing."""
        roots = argument.times(coefficients**0.5)
        rows = self._matrix(roots)
        rows.eliminate_zeros()
        several = np.diff(rows.indptr) > 1
        single, constants = rows[np.flatnonzero(~several)], roots.constant[~several]
        diagonal = replace(
            Objective.linear(2 * (constants @ single), float(constants @ constants)),
            diagonal=single.power(2).sum(axis=0),
        )
        return diagonal + self._residuals(rows[np.flatnonzero(several)].toarray(), roots.constant[several])


def _require_convex(formula: Expression, value: Linear) -> None:
    for term, coefficients in value.coefficients.items():
        if term is not WEIGHTS and (coefficients.data < 0).any():
            raise NotConvex(term, formula)


def _distinct(rows: sparse.csr_array, limits: Floats, equal: np.ndarray) -> tuple[Floats, Floats, np.ndarray]:
    """Each row once, with a largest coefficient of 1. A group's constraint comes once for each member."""
    rows.sort_indices()
    first: dict[tuple[bytes, bytes, float, bool], int] = {}
    for row in range(len(limits)):
        cells = slice(rows.indptr[row], rows.indptr[row + 1])
        first.setdefault(
            (rows.indices[cells].tobytes(), rows.data[cells].tobytes(), limits[row], equal[row]), row
        )
    kept = np.array(list(first.values()), np.int64)
    dense = rows[kept].toarray()
    sizes = np.abs(dense).max(axis=1, initial=0)
    return dense / sizes[:, None], limits[kept] / sizes, equal[kept]
