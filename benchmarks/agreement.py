"""Whether unrounded levels agree with the published ones."""

from __future__ import annotations

import csv
from pathlib import Path

_HALF_CENT = 0.005
_HALF_UNIT_OF_K = 0.5e-7
_MOST_DAYS_LACKING = 0.01  # a peer's calendar may differ from ours


class Disagreement(Exception):
    """Two programs did not calculate the same, so their times cannot be compared."""


def _column(file: Path, name: str) -> dict[str, float]:
    with file.open(encoding="utf-8", newline="") as lines:
        return {row["date"]: float(row[name]) for row in csv.DictReader(lines)}


def largest_gap(out: Path, other: Path) -> float:
    """In index points. It may be what the rounding of the level and of K at each chaining explains."""
    ours, theirs = _column(out / "levels.csv", "level"), _column(other, "level")
    factors = _column(out / "chainings.csv", "K")
    if len(lacking := ours.keys() - theirs.keys()) > _MOST_DAYS_LACKING * len(ours):
        raise Disagreement(f"{other} lacks {len(lacking)} days.")
    drift = largest = 0.0
    for day, level in ours.items():
        gap = abs(theirs.get(day, level) - level)
        if not gap <= _HALF_CENT + level * drift:
            raise Disagreement(f"{other} has {theirs[day]} on {day}, where Indexsmith has {level}.")
        largest = max(largest, gap)
        if day in factors:
            drift += _HALF_CENT / level + _HALF_UNIT_OF_K / factors[day]
    return largest
