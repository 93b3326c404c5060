"""What the search finds in a segment."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from indexsmith.exact import Flags, Floats
from indexsmith.reconciliation.causes import IMPOSSIBLE, Cause
from indexsmith.reconciliation.shapes import Kind

MOST_SUSPECTS = 5
_FURTHEST_BEHIND = 8  # a suspect that scores this much less than the best is 3,000 times less likely
_CLEAR_LEAD = 0.9  # the share of the odds from which the first cause is more than a guess
_SUDDEN, _FOLLOWING_DAYS = 6, 9


@dataclass(frozen=True, eq=False)
class Finding:
    """One change of the difference. Several findings may turn out to be one break."""

    row: int
    """Where it first shows."""
    end: int
    """Where the difference changes in another way again, or the segment's length."""
    points: float
    """By how much the difference changes in that first row."""
    causes: Sequence[Cause] = ()
    """The likeliest first. There are none if nothing fits."""
    joint: bool = False
    """The causes hold together, and are no alternatives."""
    sudden: bool = False

    @property
    def kind(self) -> Kind | None:
        return self.causes[0].shape.kind if self.causes else None

    @property
    def is_uncertain(self) -> bool:
        return bool(self.causes) and self.causes[0].share < _CLEAR_LEAD


def ranked(scored: Iterable[tuple[float, Cause]]) -> list[Cause]:
    """The best cause of each id, of those that are possible and not far behind."""
    ordered = sorted(
        (each for each in scored if each[1].plausibility > IMPOSSIBLE / 2), key=lambda each: -each[0]
    )
    best: dict[str, tuple[float, Cause]] = {}
    for score, cause in ordered:
        if score >= ordered[0][0] - _FURTHEST_BEHIND:
            best.setdefault(cause.id, (math.exp(score - ordered[0][0]), cause))
    total = sum(odds for odds, _ in best.values())
    return [replace(cause, share=odds / total) for odds, cause in list(best.values())[:MOST_SUSPECTS]]


def are_sudden(changes: Floats) -> Flags:
    """Which of some daily changes stand out from those of the days after them. The last days look back."""
    sizes = np.abs(changes)
    if len(sizes) <= _FOLLOWING_DAYS:
        return np.array([size > _SUDDEN * _median_without(sizes, n) for n, size in enumerate(sizes)], bool)
    usual = np.median(sliding_window_view(sizes, _FOLLOWING_DAYS), axis=1)
    sudden: Flags = sizes > _SUDDEN * usual[np.minimum(np.arange(len(sizes)) + 1, len(usual) - 1)]
    return sudden


def _median_without(values: Floats, position: int) -> float:
    others = np.sort(np.delete(values, position))
    return float(others[(len(others) - 1) // 2]) if len(others) else 0
