"""Bounds on the relative error of floating-point results."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np

from indexsmith.exact.arrays import Floats

Error: TypeAlias = "Floats | float"
"""A bound for each element, or one for all."""

STEP = 2.0**-52
"""Twice the most that one operation can lose."""

WHOLE = 2.0**53
"""Whole numbers are exact below this."""


def most(error: Error) -> float:
    return error if isinstance(error, float) else float(np.fmax.reduce(error, axis=None, initial=0.0))


def stepped(error: Error, value: Floats) -> Error:
    """`error` after one more operation, which loses nothing on small whole numbers."""
    if isinstance(error, float) and error:
        return error + STEP
    inexact = (error > 0) | (np.abs(value) >= WHOLE)
    if (count := np.count_nonzero(inexact)) in (0, inexact.size):
        return most(error) + STEP if count else 0.0  # one bound for all is quicker to carry
    return error + STEP * inexact


def summed(size: Floats, error: float, count: int) -> Floats:
    """A bound on the absolute error of sums of `count` terms whose magnitudes add up to `size`."""
    return size * (error + count * STEP / 2) if error else size * (count * STEP) * (size >= WHOLE)
