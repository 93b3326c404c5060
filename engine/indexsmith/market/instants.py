"""Points in time as whole microseconds since 1970, so that the lengths between them are exact."""

from __future__ import annotations

from datetime import UTC, datetime, timedelta
from functools import lru_cache
from typing import TypeAlias
from zoneinfo import ZoneInfo

import numpy as np

from indexsmith.days import Day
from indexsmith.exact import Floats, Ints

Instant: TypeAlias = int

SECOND = 1_000_000
DAY = 86_400 * SECOND
NEVER: Instant = 2**62

_EPOCH, _UNIT = datetime(1970, 1, 1, tzinfo=UTC), timedelta(microseconds=1)


def instant_of(time: datetime) -> Instant:
    return (time - _EPOCH) // _UNIT


@lru_cache(maxsize=64)
def on_clock(day: Day, seconds: int, zone: str) -> Instant:
    """When the clock of a time zone shows some seconds after a day's midnight."""
    return instant_of(datetime(1970, 1, 1, tzinfo=ZoneInfo(zone)) + timedelta(day, seconds))


@lru_cache(maxsize=16)
def to_time(instant: Instant, zone: str) -> datetime:
    return (_EPOCH + instant * _UNIT).astimezone(ZoneInfo(zone))


def iso_time(instant: Instant, zone: str) -> str:
    return to_time(instant, zone).isoformat()


def instants(seconds: Floats) -> Ints:
    """Those of a column of times. An empty cell is NEVER."""
    return np.where(np.isnan(seconds), NEVER, np.rint(seconds * SECOND)).astype(np.int64)
