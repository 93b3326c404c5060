"""The currency that a column states beside its numbers: in its header, or as a sign in its cells."""

from __future__ import annotations

import re
from collections.abc import Iterable

from indexsmith.market.currencies import CURRENCIES, MINOR_UNITS
from indexsmith.readers.sheet import Sheet

STATED = "stated_currency"
"""The key under which a dividend's terms carry it, until it is compared with the listing's currency."""

_IN_HEADER = re.compile(r"[(\[](?:in )?([A-Za-z]{3}|[€$£¥])[)\]]\s*$")
_SIGN = re.compile("[€$£¥]")
_CODES = {"€": "EUR", "£": "GBP"}
SHARED_SIGNS = {
    "$": frozenset(["USD", "CAD", "AUD", "NZD", "HKD", "SGD", "TWD", "MXN", "BRL", "CLP", "COP", "ARS"]),
    "¥": frozenset(["JPY", "CNY", "CNH"]),
}
"""The signs that several currencies have."""


def stated_currencies(sheet: Sheet, column: str, headers: Iterable[str]) -> list[str]:
    """For each row: a code, one of the shared signs, or nothing."""
    in_headers = (_known(found[1]) for header in headers if (found := _IN_HEADER.search(header)))
    if currency := next(filter(None, in_headers), ""):
        return [currency] * len(sheet)
    codes, labels = sheet.texts(column)
    signs = [_known(found[0]) if (found := _SIGN.search(label)) else "" for label in labels]
    return [signs[code] if code >= 0 else "" for code in codes.tolist()]


def fits(stated: str, listed: str) -> bool:
    """Whether numbers in a stated currency are in the very unit of a listing."""
    if stated in SHARED_SIGNS:
        return listed in SHARED_SIGNS[stated]
    return MINOR_UNITS.get(stated, stated) == MINOR_UNITS.get(listed, listed)


def _known(text: str) -> str:
    if text in SHARED_SIGNS or text in MINOR_UNITS:
        return text
    code = _CODES.get(text, text.upper())
    return code if code in CURRENCIES else ""
