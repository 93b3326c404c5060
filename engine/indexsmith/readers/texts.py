"""Cells as text and as truth values, and the names of columns."""

from __future__ import annotations

import re
import unicodedata
from datetime import date

from indexsmith.readers.cells import Cell, UnreadableCell, has_no_value, quoted

_FLAGS = dict.fromkeys(("true", "yes", "1", "ja", "wahr"), 1) | dict.fromkeys(
    ("false", "no", "0", "nein", "falsch"), 0
)
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_BREAKS = re.compile(r"[\s_-]+")


def read_text(cell: Cell) -> str:
    """A cell as a person would read it, without the space around it. Empty is the empty text."""
    if isinstance(cell, str):
        text = cell.strip()
        if text.isascii():
            return text
        return unicodedata.normalize("NFC", text).replace("\u00a0", " ").strip("\ufeff\u200b ")
    if cell is None or cell != cell:
        return ""
    if isinstance(cell, bool):
        return "true" if cell else "false"
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return cell.isoformat() if isinstance(cell, date) else str(cell)


def read_flag(cell: Cell) -> int:
    """1 for true, 0 for false and -1 for empty."""
    if has_no_value(cell):
        return -1
    if (flag := _FLAGS.get(read_text(cell).lower())) is None:
        raise UnreadableCell(f"{quoted(cell)} is neither true nor false", "Write `true` or `false`.")
    return flag


def narrow(text: str) -> str:
    """The text with ASCII in place of the full-width digits, letters and signs of East Asian keyboards."""
    return text if text.isascii() else text.translate(_FULL_WIDTH)


def normal_name(cell: Cell) -> str:
    """The name of a column or a table: `Free Float` and `free-float` are `free_float`."""
    return _BREAKS.sub("_", narrow(read_text(cell)).lower())


def letters(text: str) -> str:
    """What is left of a name without its case, spaces and punctuation."""
    return "".join(filter(str.isalnum, text.lower()))
