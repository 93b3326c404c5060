"""Reading the lines of a feed, which may be written in any way that a table may."""

from __future__ import annotations

import csv
from datetime import datetime
from typing import NamedTuple

from indexsmith.market.definitions import LARGEST
from indexsmith.market.instants import Instant, instant_of
from indexsmith.readers.cells import UnreadableCell
from indexsmith.readers.numbers import DOUBTFUL, decimal_hint, read_number
from indexsmith.readers.settings import DELIMITERS

FOR_INDICES = ("confirm", "correct", "cancel")
FOR_MARKETS = ("suspend", "resume")
LONGEST_LINE = 1000

_COLUMNS = ("time", "id", "price")


class BadTick(Exception):
    def __init__(self, kind: str, cause: str) -> None:
        self.kind, self.cause = kind, cause


class Tick(NamedTuple):
    time: Instant | None
    """Only a command may have none. It then takes effect at once."""
    id: str
    price: float
    command: str = ""


class TickReader:
    """Learns how the feed is written from its header or first tick, and holds the later lines to that.

    The decimal mark is a point if commas separate the cells. Otherwise it is `decimal`, or that of the first
    price which can be read in only one way.
    """

    def __init__(self, decimal: str | None = None) -> None:
        self.delimiter = ""
        self.decimal = decimal or ""
        self.columns = (0, 1, 2)
        """Where the time, the id and the price are among the cells."""
        self.width = len(_COLUMNS)

    def read(self, line: str) -> Tick | None:
        """None for a blank line, a comment or the header."""
        if len(line) > LONGEST_LINE:
            raise BadTick("malformed", "the line is too long")
        text = line.lstrip("\ufeff").strip(" \r\n\x1a")
        if not text.strip(' \t,;|"') or text.lstrip().startswith("#") or text.strip('"').startswith("sep="):
            return None
        # An operator may write a command with commas, whatever the feed uses.
        for delimiter in dict.fromkeys(filter(None, [self.delimiter, *DELIMITERS.values()])):
            cells = _cells(text, delimiter)
            if self._take_header(cells, delimiter):
                return None
            if len(cells) == len(_COLUMNS) and cells[2].lower() in (*FOR_INDICES, *FOR_MARKETS):
                return Tick(_time(cells[0]) if cells[0] else None, cells[1], 0, cells[2].lower())
            if (
                self.delimiter in ("", delimiter)
                and len(cells) >= self.width
                and not any(cells[self.width :])
            ):
                return self._tick(cells, delimiter)
        raise BadTick("malformed", f"it is not `{(self.delimiter or ',').join(_COLUMNS)}`")

    def _take_header(self, cells: list[str], delimiter: str) -> bool:
        names = [cell.lower() for cell in cells]
        if not set(_COLUMNS) <= set(names):
            return False
        self.columns = names.index("time"), names.index("id"), names.index("price")
        self.width = max(position for position, name in enumerate(names, 1) if name)
        self._use(delimiter)
        return True

    def _use(self, delimiter: str) -> None:
        self.delimiter = delimiter
        if delimiter == "," and not self.decimal:
            self.decimal = "point"

    def _tick(self, cells: list[str], delimiter: str) -> Tick:
        stamp, id_, value = (cells[position] for position in self.columns)
        if value.lower() in (*FOR_INDICES, *FOR_MARKETS):
            return Tick(_time(stamp) if stamp else None, id_, 0, value.lower())
        time = _time(stamp)
        self._use(delimiter)
        return Tick(time, id_, self._price(value))

    def _price(self, text: str) -> float:
        hint = decimal_hint(text)
        # Commas between the cells do not prove the mark of a price in quotes, such as "1,234".
        if hint == DOUBTFUL and (not self.decimal or ("," in text and self.delimiter == ",")):
            cause = "the price may have a decimal point or a decimal comma. Say which with --decimal"
            raise BadTick("malformed", cause)
        try:
            price = read_number(text, self.decimal or hint or "point")
        except UnreadableCell:
            mark = f" with a decimal {self.decimal}" if hint else ""
            raise BadTick("malformed", f"the price is not a number{mark}") from None
        if price <= 0:
            raise BadTick("non-positive", "the price is not above zero")
        if not price < LARGEST or "%" in text:
            raise BadTick("malformed", "the price is not a number")
        self.decimal = self.decimal or hint
        return price


def _cells(text: str, delimiter: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))]
    except csv.Error:
        return []


def _time(stamp: str) -> Instant:
    try:
        return instant_of(datetime.fromisoformat(stamp))
    except (ValueError, TypeError):
        raise BadTick(
            "malformed", "the time is not ISO with an offset, as 2024-05-02T09:00:00+02:00 is"
        ) from None
