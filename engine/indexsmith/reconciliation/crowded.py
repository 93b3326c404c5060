"""The part of a segment in which the difference changes too often to be taken one fault at a time.

That happens when many dividends are missing, and when the cause is of no kind that is known here. The
sudden jumps are still breaks. Their members are chosen together, to explain the changes in between.
"""

from __future__ import annotations

import numpy as np

from indexsmith.exact import Floats, Ints
from indexsmith.reconciliation import shapes
from indexsmith.reconciliation.causes import IMPOSSIBLE, Cause, cause_of
from indexsmith.reconciliation.findings import Finding, ranked
from indexsmith.reconciliation.fitting import CHANGE_TOLERANCE
from indexsmith.reconciliation.segment import Segment

_SWEEPS = 6
_JUMP = 8  # times the usual change of the days around
_DAYS_AROUND = 15
_EXPLAINED = (
    0.2  # of the squared changes between the jumps, which may be left for the members to count as found
)
_CONVINCING = 5  # the plausibility of a cause that is named although it does not explain those changes


def crowded_findings(segment: Segment, residuals: Floats, start: int, ratio: float) -> list[Finding]:
    """From the row `start` on. `residuals` is what the findings before it leave of the ratios."""
    rows = segment.published_rows[segment.published_rows.searchsorted(start) - 1 :]
    changes, tolerance = np.diff(residuals[rows]), CHANGE_TOLERANCE * segment.tolerance[rows[1:]]
    sizes = np.abs(changes)
    usual = [np.median(sizes[max(n - _DAYS_AROUND, 0) : n + _DAYS_AROUND]) for n in range(len(sizes))]
    jumps = np.flatnonzero(sizes > np.maximum(_JUMP * np.array(usual), tolerance)).tolist()
    between = np.ones(len(changes), bool)
    between[jumps] = False
    findings, options = [], dict[int, list[Cause]]()
    while jumps:
        n = jumps.pop(0)
        row, size = int(rows[n + 1]), float(changes[n]) / ratio
        if jumps[:1] == [n + 1] and abs(changes[n] + changes[n + 1]) < 0.4 * sizes[n]:
            jumps.pop(0)
            causes = (cause_of(segment, shape, size) for shape in shapes.brief_shapes(segment, row))
            findings.append(_finding(segment, row, changes[n], ranked((c.plausibility, c) for c in causes)))
        else:
            causes = (cause_of(segment, shape, size) for shape in shapes.jumps(segment, row))
            options[n] = [cause for cause in causes if cause.plausibility > IMPOSSIBLE / 2]
    scores, left = _assign(segment, rows, options, changes * between, between, ratio)
    explained = (left**2).sum() <= _EXPLAINED * ((changes * between) ** 2).sum()
    for n, scored in scores.items():
        kept = ranked(scored)
        kept = kept if explained else [cause for cause in kept if cause.plausibility >= _CONVINCING]
        findings.append(_finding(segment, int(rows[n + 1]), changes[n], kept))
    # Whatever follows the first jump counts as its consequence, unless the difference was changing before it.
    if not findings or min(each.row for each in findings) > start:
        findings.append(Finding(start, len(segment), float(changes[0] * segment.points[start])))
    return sorted(findings, key=lambda each: each.row)


def _finding(segment: Segment, row: int, change: float, causes: list[Cause]) -> Finding:
    return Finding(row, len(segment), float(change * segment.points[row]), causes, sudden=True)


def _assign(
    segment: Segment,
    rows: Ints,
    options: dict[int, list[Cause]],
    changes: Floats,
    between: np.ndarray,
    ratio: float,
) -> tuple[dict[int, list[tuple[float, Cause]]], Floats]:
    """Score each jump's options in turn, given the others' best. Returns the changes that are left, too."""
    effects = {
        n: np.diff(shapes.matrix(segment, [cause.shape for cause in causes])[rows], axis=0)
        * (between[:, None] * causes[0].size * ratio)
        for n, causes in options.items()
    }
    plausibilities = {n: np.array([cause.plausibility for cause in causes]) for n, causes in options.items()}
    chosen = {n: int(each.argmax()) for n, each in plausibilities.items()}
    left = changes - sum(effects[n][:, chosen[n]] for n in options)
    floor, scores = (segment.tolerance[rows] ** 2).sum() / 8, {}
    for n in [*options] * _SWEEPS:
        errors = (left + effects[n][:, chosen[n]])[:, None] - effects[n]
        # The likelihood of errors whose variance is not known.
        scores[n] = plausibilities[n] - between[n:].sum() / 2 * np.log((errors[n:] ** 2).sum(axis=0) + floor)
        chosen[n] = int(scores[n].argmax())
        left = errors[:, chosen[n]]
    return {n: list(zip(scores[n].tolist(), options[n], strict=True)) for n in options}, left
