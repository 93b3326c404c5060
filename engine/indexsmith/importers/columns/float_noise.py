"""The digits that a vendor's 32-bit floats add to a price: 956.49 is downloaded as 956.489990."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from indexsmith.readers.cells import Floats

_PRINTED_PLACES = 6
_NARROW_ERROR = 2.0**-23
_WIDE_ERROR = 1e-14
"""What a spreadsheet, which keeps 15 digits, may change."""


def without_noise(values: Floats, is_expected: bool) -> Floats:
    """Each value that is a 32-bit float, in full or to six places, as the shortest decimal for that float.

    Unless the source is known for such noise, the whole column must prove it, with ten digits or more.
    """
    with np.errstate(all="ignore"):
        rows = np.flatnonzero(np.isfinite(values) & (np.round(values, 3) != values))
        written = values[rows]
        narrow = written.astype(np.float32)
        is_printed = np.round(written, _PRINTED_PLACES) == written
        slack = np.where(is_printed, 0.5 * 10.0**-_PRINTED_PLACES, 0) + np.abs(written) * _WIDE_ERROR
        noisy = np.abs(written - narrow) <= slack
    if not is_expected and not (noisy.all() and sum(float(f"{v:.9g}") != v for v in written) > 2):
        return values
    cleaned = values.copy()
    cleaned[rows[noisy]] = [float(str(value)) for value in narrow[noisy]]
    return cleaned


def scale(value: float, factor: Fraction) -> float:
    """A value that a vendor divided by `factor`, as the shortest decimal that it can have come from."""
    if factor == 1 or not math.isfinite(value * factor):
        return value if factor == 1 else value * factor
    product = Fraction(repr(value)) * factor
    slack = abs(product) * Fraction(_NARROW_ERROR)
    if round(value, _PRINTED_PLACES - 1) != value == round(value, _PRINTED_PLACES):
        slack += factor / (2 * 10**_PRINTED_PLACES)
    exact = round(value, 3) == value and round(product, _PRINTED_PLACES) == product
    candidates = () if exact else (round(product, places) for places in range(2, 12))
    return float(next((near for near in candidates if abs(near - product) <= slack), product))


def split_terms(ratio: float) -> Fraction:
    """New shares over old, from a ratio that may be rounded.

    One into three may be 0.333333 or 0.3333. Tiingo has 7.000007 for seven, which is one over 0.142857.
    """
    written = Fraction(repr(ratio))
    if round(ratio, 3) == ratio:
        return written
    if ratio > 1:
        usual = written.limit_denominator(12)
    else:
        usual = 1 / (1 / written).limit_denominator(3 if ratio > 0.2 else 1)
    if round(ratio, 4) == ratio:
        # Four places tell such terms from their neighbours only down to one for a hundred.
        return usual if ratio > 0.01 and round(usual, 4) == written else written
    error, simple = Fraction(1, 10**_PRINTED_PLACES), written.limit_denominator(1000)
    if simple and abs(simple - written) <= error:
        return simple
    return usual if abs(1 / usual - 1 / written) <= error else written
