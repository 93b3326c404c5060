"""Exact arithmetic at the speed of floating point, and the array types that formulas work on."""

from indexsmith.exact.arrays import Flags, Floats, Ints, Labels, positions
from indexsmith.exact.num import Num, Number
from indexsmith.exact.ratios import Ratios
from indexsmith.exact.scalars import fixed, round_half_up, shortened, written

__all__ = [
    "Flags",
    "Floats",
    "Ints",
    "Labels",
    "Num",
    "Number",
    "Ratios",
    "fixed",
    "positions",
    "round_half_up",
    "shortened",
    "written",
]
