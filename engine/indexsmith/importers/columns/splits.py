"""The terms of a split, however they are written: `2:1`, `1/10`, `3 for 2` or `0.1`."""

from __future__ import annotations

import math
import re
from fractions import Fraction

from indexsmith.errors import DataError
from indexsmith.importers.columns.float_noise import split_terms
from indexsmith.importers.records import Value
from indexsmith.readers.cells import has_no_value, quoted
from indexsmith.readers.sheet import Sheet

_TERM = r"([0-9]{1,9}(?:[.,][0-9]{1,9})?)"
_RATIO = re.compile(rf"{_TERM} ?(?::|/|-?for-?|zu) ?{_TERM}", re.IGNORECASE)
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[.,]000|[1-9][0-9]{0,2},[0-9]{3}")


def is_ratio(text: str) -> bool:
    return _RATIO.fullmatch(text) is not None


def read_splits(sheet: Sheet, column: str) -> dict[int, Fraction]:
    """New shares over old, for each row that has a split. Vendors write 0 or 1 on all other days."""
    codes, labels = sheet.texts(column)
    if any(map(is_ratio, labels)):
        ratios = [_parse(label) for label in labels]
        found = {row: ratios[code] for row, code in enumerate(codes.tolist()) if code >= 0}
    else:
        numbers = enumerate(sheet.numbers(column).tolist())
        found = {row: _from_number(number) for row, number in numbers if number and not math.isnan(number)}
    for row, ratio in found.items():
        if ratio is None:
            raise DataError(
                f"column `{column}`: {quoted(labels[codes[row]])} is not a split",
                "Write new shares to old, such as 3:2, with no separator of thousands.",
                sheet.locate(row),
            )
    return {row: ratio for row, ratio in found.items() if ratio and ratio != 1}


def as_terms(ratio: Fraction) -> dict[str, Value]:
    return {"new_shares": float(ratio.numerator), "old_shares": float(ratio.denominator)}


def _parse(text: str) -> Fraction | None:
    if has_no_value(text):
        return Fraction(1)
    terms = found.groups() if (found := _RATIO.fullmatch(text)) else (text, "1")
    if not all(re.fullmatch(_TERM, term) for term in terms) or any(map(_THOUSANDS.fullmatch, terms)):
        return None
    new, old = (Fraction(term.replace(",", ".")) for term in terms)
    if not found:
        return _from_number(float(new)) if new else new
    return new / old if new and old else None


def _from_number(number: float) -> Fraction | None:
    return split_terms(number) if 1e-9 <= number <= 1e9 else None
