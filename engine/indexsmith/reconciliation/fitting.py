"""Least-squares fits of shapes to a segment's ratios, and the test whether rounding explains the rest."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from indexsmith.exact import Flags, Floats, Ints
from indexsmith.reconciliation.segment import Segment

CHANGE_TOLERANCE = 1.4
"""A change from one day to the next holds the rounding of both days."""
_DEVIATIONS = 4  # of the rounding errors that have been carried on


@dataclass(frozen=True, eq=False)
class Trials:
    """The outcome of adding each of several shapes to a model, one at a time."""

    sizes: Floats
    squares: Floats
    """The sum of the squared errors, in tolerances."""
    fits: Flags


@dataclass(frozen=True, eq=False)
class Model:
    """A constant and the shapes that have been accepted. `end` always means the rows before that one."""

    segment: Segment
    target: Floats
    columns: Floats

    @staticmethod
    def constant(segment: Segment, target: Floats) -> Model:
        return Model(segment, target, np.ones((len(segment), 1)))

    def plus(self, columns: Floats) -> Model:
        return Model(self.segment, self.target, np.column_stack([self.columns, columns]))

    def _scaled(self, values: Floats, end: int, *, changes_only: bool = False) -> Floats:
        """The published rows of some columns and then their changes, each over its tolerance."""
        segment = self.segment
        rows = segment.published_rows[segment.published_rows < end]
        tolerance, variance = segment.tolerance[rows], np.cumsum(segment.carried_variance)[rows]
        of_changes = CHANGE_TOLERANCE * np.maximum(tolerance[1:], tolerance[:-1])
        of_changes = np.maximum(of_changes, _DEVIATIONS * np.sqrt(np.diff(variance)))
        changes: Floats = np.diff(values[rows], axis=0) / of_changes[:, None]
        if changes_only:
            return changes
        return np.vstack([values[rows] / (tolerance + _DEVIATIONS * np.sqrt(variance[-1]))[:, None], changes])

    def sizes(self, end: int) -> Floats:
        """The coefficient of each column."""
        design, target = self._scaled(self.columns, end), self._scaled(self.target[:, None], end)
        return np.linalg.lstsq(design, target[:, 0])[0].astype(float)

    def residuals(self, end: int) -> Floats:
        """On all days, from a fit to those before `end`."""
        return self.target - self.columns @ self.sizes(end)

    def fits(self, end: int) -> bool:
        return bool(np.abs(self._scaled(self.residuals(end)[:, None], end)).max() <= 1)

    def reach(self, start: int) -> int:
        """The first row from `start` on that does not fit, or the segment's length."""
        return (
            len(self.segment) if self.fits(len(self.segment)) else _last(self.fits, start, len(self.segment))
        )

    def trials(self, candidates: Floats, end: int, *, changes_only: bool = False) -> Trials:
        both = self._scaled(np.column_stack([self.target, candidates]), end, changes_only=changes_only)
        design, before = self._scaled(self.columns, end, changes_only=changes_only), (both**2).sum(axis=0)
        both -= design @ (np.linalg.pinv(design) @ both)
        target, shapes = both[:, :1], both[:, 1:]
        norms = (shapes**2).sum(axis=0)
        # A shape that the model has already is left with nothing but the error of floating point.
        sizes = (target * shapes).sum(axis=0) / np.where(norms > 1e-18 * before[1:], norms, np.inf)
        errors = target - shapes * sizes
        return Trials(sizes, (errors**2).sum(axis=0), np.abs(errors).max(axis=0, initial=0) <= 1)

    def longest_lasting(self, candidates: Floats, start: int) -> tuple[int, Ints]:
        """How far the best candidates reach from the row `start`, and their positions."""
        survivors = np.arange(candidates.shape[1])

        def any_fits(end: int) -> bool:
            nonlocal survivors
            if found := (fits := self.trials(candidates[:, survivors], end).fits).any():
                survivors = survivors[fits]
            return bool(found)

        return _last(any_fits, start, len(self.segment)), survivors


def _last(holds: Callable[[int], bool], low: int, high: int) -> int:
    """The last number up to `high` for which a condition holds. It is taken to hold for `low`."""
    step = 1
    while low < high and holds(trial := min(low + step, high)):
        low, step = trial, step * 2
    high = min(low + step, high)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low
