"""The terms of an option, and the id that spells them."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from indexsmith.days import Day, iso, to_day
from indexsmith.exact import Ints
from indexsmith.market.definitions import LARGEST, OPTION_TYPES
from indexsmith.market.table import TypedTable

SIDES = ("bid", "ask")


class Contract(NamedTuple):
    underlying: str
    type: str
    expiry: Day
    strike: float

    def __str__(self) -> str:
        return f"{self.underlying}:{self.type}:{iso(self.expiry)}:{self.strike:.15g}"


@lru_cache(maxsize=4096)
def contract_of(text: str) -> Contract | None:
    """The option that `UNDERLYING:TYPE:EXPIRY:STRIKE` names; None for any other text."""
    try:
        underlying, kind, expiry, strike = text.rsplit(":", 3)
        contract = Contract(underlying, kind, to_day(expiry), float(strike))
    except ValueError:
        return None
    return contract if kind in OPTION_TYPES and 0 < contract.strike < LARGEST else None


def contracts_in(table: TypedTable) -> tuple[Ints, list[Contract]]:
    """Each row's position among the different options of a table, and those options."""
    firsts, keys = np.unique(table.first_alike(Contract._fields), return_inverse=True)
    each = table.take(firsts)
    terms = (each.labels("underlying"), each.labels("type"), each.dates("expiry"), each.numbers("strike"))
    return keys, [Contract(*row) for row in zip(*(column.tolist() for column in terms), strict=True)]
