"""The terms of an option, and the id that spells them."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from indexsmith.days import Day, iso, to_day
from indexsmith.exact import Ints
from indexsmith.market.columns import LARGEST, full_dates, full_labels, refuse
from indexsmith.readers.table import Table

TYPES = ("call", "put")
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
    return contract if kind in TYPES and 0 < contract.strike < LARGEST else None


def read_contracts(table: Table) -> tuple[Ints, list[Contract]]:
    """Each row's position among the different options of a table, and those options."""
    underlyings, types = full_labels(table, "underlying"), full_labels(table, "type")
    expiries, strikes = full_dates(table, "expiry"), table.numbers("strike")
    spellings = {spelling: n for n, kind in enumerate(TYPES) for spelling in (kind, kind[0])}
    kinds = np.array([spellings.get(name.lower(), -1) for name in types.names], np.int64)[types.codes]
    refuse(
        table,
        kinds < 0,
        lambda row: f"`{types.names[types.codes[row]]}` is no type of option",
        "Write `call` or `put`.",
    )
    bad = ~((strikes > 0) & (strikes < LARGEST))
    refuse(table, bad, lambda row: "the strike is empty or not above zero", "Correct it.")
    keys = kinds
    for column in (underlyings.codes, expiries, strikes):
        keys = keys * len(table) + np.unique(column, return_inverse=True)[1]
        _, firsts, keys = np.unique(keys, return_index=True, return_inverse=True)
    terms = (column[firsts].tolist() for column in (underlyings.codes, kinds, expiries, strikes))
    return keys, [
        Contract(underlyings.names[underlying], TYPES[kind], expiry, strike)
        for underlying, kind, expiry, strike in zip(*terms, strict=True)
    ]
