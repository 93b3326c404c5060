"""The part of a segment in which the difference changes too often to be taken one fault at a time.

That happens when many dividends are missing, and when the cause is of no kind that is known here. The
sudden jumps are still breaks. Their members are chosen together, to explain the changes in between.
"""

from __future__ import annotations

import numpy as np

from indexsmith.exact import Floats
from indexsmith.reconciliation import shapes
from indexsmith.reconciliation.causes import IMPOSSIBLE, Cause, cause_of
from indexsmith.reconciliation.findings import Finding, ranked
from indexsmith.reconciliation.fitting import CHANGE_TOLERANCE
from indexsmith.reconciliation.segment import Segment

_ROUNDS, _SWEEPS = 4, 4
_JUMP, _UNUSUAL = 8, 5  # times the usual change of the days around
_DAYS_AROUND = 15
_EXPLAINED = 0.5  # of the usual change between the jumps may be left for their members to count as found
_CONVINCING = 5  # the plausibility of a cause that is named although it does not explain those changes


def crowded_findings(segment: Segment, residuals: Floats, start: int, ratio: float) -> list[Finding]:
    """From the row `start` on. `residuals` is what the findings before it leave of the ratios."""
    jumps = _Jumps(segment, residuals, start, ratio)
    for _ in range(_ROUNDS):  # once the large jumps are explained, smaller ones stand out
        if not jumps.add_those_that_stand_out():
            break
        jumps.choose_members()
    findings = jumps.findings()
    # Whatever follows the first jump counts as its consequence, unless the difference was changing before it.
    if not findings or findings[0].row > start:
        findings.insert(0, Finding(start, len(segment), float(jumps.changes[0] * segment.points[start])))
    return findings


def _usual(sizes: Floats) -> Floats:
    """The median around each."""
    around = (sizes[max(n - _DAYS_AROUND, 0) : n + _DAYS_AROUND] for n in range(len(sizes)))
    return np.array([np.median(each) for each in around])


class _Jumps:
    """A position counts the changes from one published day to the next."""

    def __init__(self, segment: Segment, residuals: Floats, start: int, ratio: float) -> None:
        self._segment, self._ratio = segment, ratio
        self._rows = segment.published_rows[segment.published_rows.searchsorted(start) - 1 :]
        self._tolerance = CHANGE_TOLERANCE * segment.tolerance[self._rows[1:]]
        self.changes = np.diff(residuals[self._rows])
        self._left = self.changes.copy()
        """The changes, less what follows from the members that are chosen for the jumps before them."""
        self._between = np.ones(len(self.changes), bool)
        self._brief: dict[int, list[Cause]] = {}
        self._options: dict[int, list[Cause]] = {}
        self._effects: dict[int, Floats] = {}
        """For each jump, the later changes that each of its options would bring."""
        self._scores: dict[int, Floats] = {}

    def add_those_that_stand_out(self) -> bool:
        others = np.flatnonzero(self._between)
        left, raw = np.abs(self._left[others]), np.abs(self.changes[others])
        # What is left may be the error of a wrong choice, so the change itself must be unusual too.
        stands_out = (left > _JUMP * _usual(left)) & (raw > _UNUSUAL * _usual(raw))
        found = others[stands_out & (left > self._tolerance[others])].tolist()
        for position in (each for each in found if self._between[each]):
            pair = self.changes[position : position + 2]
            if len(pair) == 2 and abs(pair.sum()) < 0.4 * abs(pair[0]):
                self._brief[position] = self._causes(position, brief=True)
                self._between[position : position + 2] = False
            else:
                self._add_lasting(position)
        return bool(found)

    def _causes(self, position: int, *, brief: bool) -> list[Cause]:
        row, size = int(self._rows[position + 1]), float(self._left[position]) / self._ratio
        candidates = (shapes.brief_shapes if brief else shapes.jumps)(self._segment, row)
        causes = (cause_of(self._segment, shape, size) for shape in candidates)
        return [cause for cause in causes if cause.plausibility > IMPOSSIBLE / 2]

    def _add_lasting(self, position: int) -> None:
        causes = self._options[position] = self._causes(position, brief=False)
        values = shapes.matrix(self._segment, [cause.shape for cause in causes])[self._rows]
        effects = self._effects[position] = np.diff(values, axis=0) * self._left[position]
        effects[position], self._between[position] = 0, False
        self._scores[position] = np.array([cause.plausibility for cause in causes])
        self._left -= effects[:, self._scores[position].argmax()]

    def choose_members(self) -> None:
        """Score each jump's options in turn, given the best of the others."""
        for position in sorted(self._options) * _SWEEPS if self._between.any() else ():
            effects = self._effects[position]
            errors = (self._left + effects[:, self._scores[position].argmax()])[:, None] - effects
            usual = np.maximum(np.median(np.abs(self._left[self._between])), self._tolerance / 4)
            # A t distribution keeps a jump that has not been found yet from deciding the choice.
            losses = 2 * np.log(3 * usual[:, None] ** 2 + errors**2)[self._between].sum(axis=0)
            self._scores[position] = [cause.plausibility for cause in self._options[position]] - losses
            self._left = errors[:, self._scores[position].argmax()]

    def findings(self) -> list[Finding]:
        left, changes = np.abs(self._left[self._between]), np.abs(self.changes[self._between])
        explained = len(left) > 0 and np.median(left) <= _EXPLAINED * np.median(changes)
        found = {n: ranked((each.plausibility, each) for each in causes) for n, causes in self._brief.items()}
        for position, causes in self._options.items():
            best = ranked(zip(self._scores[position].tolist(), causes, strict=True))
            found[position] = [cause for cause in best if explained or cause.plausibility >= _CONVINCING]
        rows, points = self._rows[1:], self.changes * self._segment.points[self._rows[1:]]
        return [
            Finding(int(rows[n]), len(self._segment), float(points[n]), found[n], sudden=True)
            for n in sorted(found)
        ]
