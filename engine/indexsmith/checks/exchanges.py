"""The days on which each exchange traded, as far as the prices show them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from indexsmith.checks.history import History
from indexsmith.readers.cells import Ints, Mask
from indexsmith.readers.table import Table

IsOpen: TypeAlias = Callable[[Ints], Mask]


@dataclass(frozen=True)
class Venue:
    """The instruments of one exchange or, where none is named, of one currency."""

    codes: list[int]
    is_exchange: bool
    days: Ints
    """The days on which any of them has a price."""
    busy_days: Ints
    """The days on which at least half of those listed at the time have one."""


def find_venues(prices: History, instruments: Table | None) -> list[Venue]:
    homes: dict[str, tuple[str, str]] = {}
    for column in ("currency", "exchange"):
        if instruments is not None and instruments.has(column):
            (codes, ids), (places, names) = instruments.texts("id"), instruments.texts(column)
            for code, place in zip(codes.tolist(), places.tolist(), strict=True):
                if code >= 0 and place >= 0:
                    homes[ids[code]] = column, names[place]
    groups: dict[tuple[str, str], list[int]] = {}
    for code in prices.spans:
        groups.setdefault(homes.get(prices.ids[code], ("", "")), []).append(code)
    return [_venue(prices, codes, column == "exchange") for (column, _), codes in groups.items()]


def _venue(prices: History, codes: list[int], is_exchange: bool) -> Venue:
    histories = [prices.days[prices.spans[code]] for code in codes]
    first = min(days[0] for days in histories)
    priced = np.zeros(max(days[-1] for days in histories) - first + 1, np.int32)
    listed = np.zeros_like(priced)
    for days in histories:
        priced[days - first] += 1
        listed[days[0] - first : days[-1] - first + 1] += 1
    any_day, busy = priced > 0, 2 * priced >= listed
    offsets = np.arange(first, first + len(priced), dtype=np.int32)
    return Venue(codes, is_exchange, offsets[any_day], offsets[any_day & busy])
