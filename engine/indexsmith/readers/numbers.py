"""Numbers as people write them: `1375.25`, `1.375,25`, `1,375.25`, `1'375.25`, `(3.5)`, `75%`."""

from __future__ import annotations

import math
import re
from decimal import Decimal
from numbers import Real

from indexsmith.readers.cells import Cell, Percentage, UnreadableCell, has_no_value, quoted
from indexsmith.readers.texts import narrow

DOUBTFUL = "?"

_GAPS = " '\u2019\u00a0\u2009\u202f"
_PLAIN = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")
_SIGNED = re.compile(
    r"(?P<sign>[-+−–]?)\s?[€$£¥]?\s?(?P<late_sign>-?)(?P<digits>[0-9.,][0-9.," + _GAPS + r"]*?)"
    r"(?P<exponent>[eE][-+]?[0-9]{1,3})?(?P<end_sign>-?)\s?(?P<unit>[%€$£¥]?)"
)


def _digits(mark: str, separator: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?P<gap>[{separator}{_GAPS}])[0-9]{{3}}(?:(?P=gap)[0-9]{{3}})*"
    return re.compile(rf"(?=.*[0-9])(?P<whole>[0-9]*|{grouped})(?:[{mark}](?P<part>[0-9]*))?")


_DIGITS = {"point": _digits(".", ","), "comma": _digits(",", ".")}
_NOT_DIGIT = re.compile("[^0-9]")
_LONGEST = 400


def _split(text: str) -> re.Match[str] | None:
    text = narrow(text).strip()
    if text.startswith("(") and text.endswith(")"):  # an accountant's minus
        text = "-" + text[1:-1]
    return _SIGNED.fullmatch(text) if len(text) <= _LONGEST else None


def decimal_hint(cell: Cell) -> str:
    """The decimal mark that a cell proves, DOUBTFUL if its value depends on the mark, or else nothing."""
    cell = narrow(cell) if isinstance(cell, str) else ""
    if ("." not in cell and "," not in cell) or not (parts := _split(cell)):
        return ""
    marks = [mark for mark, digits in _DIGITS.items() if digits.fullmatch(parts["digits"])]
    if len(marks) == 2:
        return ("point" if "." in cell else "comma") if parts["exponent"] else DOUBTFUL
    return marks[0] if marks else ""


def is_number(cell: Cell) -> bool:
    """Whether a cell is a number under either decimal mark."""
    if not isinstance(cell, str):
        return isinstance(cell, Real | Decimal) and not isinstance(cell, bool)
    parts = _split(cell)
    return parts is not None and any(digits.fullmatch(parts["digits"]) for digits in _DIGITS.values())


def read_number(cell: Cell, decimal: str, in_percent: bool = False) -> float:
    """The float nearest to the number as written. `75%` is 0.75, unless the column counts in percent."""
    if isinstance(cell, str) and decimal == "point" and _PLAIN.fullmatch(cell):
        text = cell
    elif has_no_value(cell):
        return math.nan
    elif isinstance(cell, str):
        text = _plain(cell, decimal, in_percent)
    elif isinstance(cell, Percentage) and in_percent:
        text = str(Decimal(f"{cell:.15g}").scaleb(2))
    elif is_number(cell):
        text = str(cell)
    else:
        raise _not_a_number(cell, decimal)
    if math.isinf(number := float(text)):
        raise UnreadableCell(f"{quoted(cell)} is not a finite number", "Correct the cell, or leave it empty.")
    return number


def _plain(cell: str, decimal: str, in_percent: bool) -> str:
    parts = _split(cell)
    digits = parts and _DIGITS[decimal].fullmatch(parts["digits"])
    if not parts or not digits:
        raise _not_a_number(cell, decimal)
    sign = parts["sign"] + parts["late_sign"] + parts["end_sign"]
    if len(sign) > 1:
        raise _not_a_number(cell, decimal)
    exponent = int((parts["exponent"] or "e0")[1:]) - (2 if parts["unit"] == "%" and not in_percent else 0)
    whole = _NOT_DIGIT.sub("", digits["whole"])
    return f"{'' if sign in ('', '+') else '-'}0{whole}.{digits['part'] or 0}e{exponent}"


def _not_a_number(cell: Cell, decimal: str) -> UnreadableCell:
    if is_number(cell) and decimal_hint(cell) not in ("", DOUBTFUL, decimal):
        return UnreadableCell(
            f"{quoted(cell)} is not a number with a decimal {decimal}",
            "Correct the cell, or the setting `decimal`.",
        )
    example = "1375.25" if decimal == "point" else "1375,25"
    return UnreadableCell(
        f"{quoted(cell)} is not a number", f"Write a number such as {example}, or leave the cell empty."
    )
