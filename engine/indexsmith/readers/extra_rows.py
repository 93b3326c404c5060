"""Rows of a table that are not data: units below the header, and totals and notes at the end."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress

from indexsmith.errors import DataError, Location
from indexsmith.readers.cells import Cell, Row, UnreadableCell, has_no_value, is_blank, quoted
from indexsmith.readers.dates import is_date, is_serial_date
from indexsmith.readers.numbers import is_number, read_number
from indexsmith.readers.texts import read_text

_MOST_FOOTER_ROWS = 50
_UNIT = re.compile(
    r"[(\[].{0,40}[)\]]|(?:in )?(?:[%€$£¥#]|(?-i:[A-Z]{3}))(?: ?/.{1,20}| per .{1,20})?"
    r"|[dmyjt]{1,4}[-./][dmyjt]{1,4}[-./][dmyjt]{1,4}"
    r"|units?:?|einheit(?:en)?:?|text|string|code|date|datum|shares|stück|count|number|ratio|fraction"
    r"|percent|prozent|points|punkte",
    re.IGNORECASE,
)
_SCALE = re.compile(
    r"\b(?:thousands?|millions?|billions?|tausend|tsd|mio|mrd|mn|bn|teur|[km](?:eur|usd)|(?:eur|usd) ?[km]"
    r"|pence|cents?|bps?|basis points|1?000s?)\b",
    re.IGNORECASE,
)
_PERCENT = re.compile(r"%|percent|prozent", re.IGNORECASE)
_TOTAL = re.compile(
    r"(?:grand |sub-?)?totals?|sum|(?:gesamt|zwischen)?summe|(?:ins)?gesamt|(?:gesamt)?ergebnis"
    r"|average|mean|durchschnitt|mittelwert",
    re.IGNORECASE,
)


def is_units_row(row: Row, below: Sequence[Row]) -> bool:
    """Whether the first row under a header gives the units of the rows below it."""
    if any(is_number(cell) or is_date(cell) for cell in row):
        return False
    texts = {position: read_text(cell) for position, cell in enumerate(row) if not has_no_value(cell)}
    if not texts:  # Dashes stand for the lack of a unit. A row that begins with `NA` is that ticker's.
        return not any(map(str.isalpha, read_text(row[0])))
    figures = {
        position for later in below for position, cell in enumerate(later) if is_number(cell) or is_date(cell)
    }
    if not figures.intersection(texts):
        return False
    first = texts.get(0, "")
    if 0 not in figures and first and (first.isupper() or not (first.islower() or _is_unit(first))):
        return False  # It begins with an id or a name.
    if all(map(_is_unit, texts.values())):
        return True
    # Where the rows have dates, one with neither a date nor a figure cannot be data.
    is_dated = all(any(map(is_date, later)) for later in below)
    return is_dated and any(_is_unit(text) for position, text in texts.items() if position in figures)


def _is_unit(text: str) -> bool:
    return _UNIT.fullmatch(text) is not None or is_scaled_unit(text)


def is_scaled_unit(text: str) -> bool:
    return _SCALE.search(text) is not None


def refuse_scaled_units(units: Row, header: Row, place: Location, *, allow_percent: bool) -> None:
    """A unit such as `millions` changes what the numbers mean, so its row cannot simply be passed over."""
    for unit, name in zip(map(read_text, units), header, strict=False):
        if _SCALE.search(unit) or (_PERCENT.search(unit) and not allow_percent):
            raise DataError(
                f"the row of units gives column {quoted(name)} in {quoted(unit)}, "
                "but numbers are taken as they are written",
                "Write the numbers in full, a percentage as 75% or 0.75, and remove this row.",
                place,
            )


def may_be_footer(row: Row) -> bool:
    """A quick test that every row of totals and every note passes."""
    texts = _texts(row)
    return len(texts) <= 1 and not any(is_date(cell) and not is_number(cell) for cell in row)


def count_footer_rows(rows: Sequence[Row], last_follows_gap: bool = False) -> int:
    """How many of the last rows are totals or notes. `rows` are all those below the header."""
    end = len(rows)
    while end > max(1, len(rows) - _MOST_FOOTER_ROWS) and may_be_footer(rows[end - 1]):
        if not (_is_note(rows[end - 1], rows[0], last_follows_gap) or _is_total(rows, end - 1)):
            break
        end -= 1
    return len(rows) - end


def _texts(row: Row) -> list[str]:
    return [read_text(cell) for cell in row if not has_no_value(cell) and not is_number(cell)]


def _is_note(row: Row, first: Row, follows_gap: bool) -> bool:
    """Whether a row is a sentence in one cell, under rows that have several."""
    filled = [read_text(cell) for cell in row if not is_blank(cell)]
    if len(filled) != 1 or filled[0][:1].isdigit() or sum(not is_blank(cell) for cell in first) < 2:
        return False
    return " " in filled[0] and (follows_gap or ": " in filled[0] or any(map(is_date, first)))


def _is_total(rows: Sequence[Row], index: int) -> bool:
    """`TOTAL` is also a company, so the word is not enough: the row must lack its keys, or add up."""
    row, first = rows[index], rows[0]
    labels = _texts(row)
    if labels and not _TOTAL.fullmatch(labels[0].rstrip(":")):
        return False
    dates = [position for position, cell in enumerate(first) if is_date(cell)]
    dates = dates or ([0] if is_serial_date(first[0]) else [])
    if dates and dates[0] < len(row) and (is_date(row[dates[0]]) or is_serial_date(row[dates[0]])):
        return False
    if labels and (dates or len(_texts(first)) > 1):
        return True
    if not labels and not is_blank(row[0]):
        return False
    return index > 1 and any(
        _is_sum(cell, [above[position] for above in rows[:index] if position < len(above)])
        for position, cell in enumerate(row)
        if is_number(cell)
    )


def _is_sum(total: Cell, cells: Iterable[Cell]) -> bool:
    for decimal in ("point", "comma"):
        with suppress(UnreadableCell):
            found = sum(read_number(cell, decimal) for cell in cells if not has_no_value(cell))
            if math.isclose(found, read_number(total, decimal), rel_tol=1e-6):
                return True
    return False
