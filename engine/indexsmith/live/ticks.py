"""Reading a line of the feed."""

from __future__ import annotations

import csv
from datetime import datetime
from typing import NamedTuple

from indexsmith.market.columns import LARGEST
from indexsmith.market.instants import Instant, instant_of

FOR_INDICES = ("confirm", "correct", "cancel")
FOR_MARKETS = ("suspend", "resume")
LONGEST_LINE = 1000


class BadTick(Exception):
    def __init__(self, kind: str, cause: str) -> None:
        self.kind, self.cause = kind, cause


class Tick(NamedTuple):
    time: Instant | None
    """Only a command may have none. It then takes effect at once."""
    id: str
    price: float
    command: str = ""


def read_tick(line: str) -> Tick | None:
    """None for a blank line, a comment or the header."""
    if len(line) > LONGEST_LINE:
        raise BadTick("malformed", "the line is too long")
    text = line.lstrip("\ufeff").strip()
    if not text or text.startswith("#"):
        return None
    try:
        stamp, id_, value = (cell.strip() for cell in next(csv.reader([text], skipinitialspace=True)))
    except (ValueError, csv.Error):
        raise BadTick("malformed", "it is not `time,id,price`") from None
    if (stamp.lower(), id_.lower(), value.lower()) == ("time", "id", "price"):
        return None
    if value.lower() in (*FOR_INDICES, *FOR_MARKETS):
        return Tick(_time(stamp) if stamp else None, id_, 0, value.lower())
    return Tick(_time(stamp), id_, _price(value))


def _time(stamp: str) -> Instant:
    try:
        return instant_of(datetime.fromisoformat(stamp))
    except (ValueError, TypeError):
        raise BadTick(
            "malformed", "the time is not ISO with an offset, as 2024-05-02T09:00:00+02:00 is"
        ) from None


def _price(text: str) -> float:
    try:
        price = float(text.replace("_", " "))
    except ValueError:
        price = LARGEST
    if price <= 0:
        raise BadTick("non-positive", "the price is not above zero")
    if not price < LARGEST:
        raise BadTick("malformed", "the price is not a number")
    return price
