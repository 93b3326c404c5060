"""Which table a download belongs in, and under which ids."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from indexsmith.errors import DataError, Fault, Location
from indexsmith.importers.quotes import Quotes
from indexsmith.importers.vocabulary import field_name
from indexsmith.market.currencies import CURRENCIES, PIVOT
from indexsmith.readers.table import Tables

_PAIR = re.compile(rf"(?:{PIVOT}[/ _.-]?)?([A-Z]{{3}})(?:=X)?")


def find_table(found: Sequence[Quotes], tables: Tables, warnings: list[Fault]) -> str:
    """The table for a download that the user has not assigned: by its ids, and then by its columns."""
    ids = {quotes.id for quotes in found}
    for name, home in (("instruments", "prices"), ("series", "series")):
        if (table := tables.get(name)) is not None and ids <= set(table.texts("id")[1]):
            return home
    headers = set(map(field_name, found[0].headers))
    if all(_currency(id) in CURRENCIES for id in ids):
        return "fx"
    if headers & {"value", "level", "index_level", "indexvalue", "rate"} or all(id[0] == "^" for id in ids):
        return "series"
    if found[0].fields:
        return "prices"
    is_signed = any((quotes.values < 0).any() for quotes in found)
    name = "series" if is_signed else "prices"
    warnings.append(
        Fault(
            f"nothing says what the columns hold, so they go to `{name}`",
            "Give `--as prices` for shares, `--as series` for index levels and interest rates, or `--as fx`.",
            Location(found[0].file),
        )
    )
    return name


def as_currency(quotes: Quotes, is_given: bool) -> Quotes:
    """Exchange rates under the code of their currency, which may stand in any header row."""
    if (code := _currency(quotes.id)) and (is_given or quotes.is_named or code in CURRENCIES):
        return replace(quotes, id=code, is_named=True)
    codes = {code for code in map(_currency, quotes.headers) if code in CURRENCIES}
    if len(codes) == 1 and not is_given:
        return replace(quotes, id=codes.pop(), is_named=True)
    raise DataError(
        f"`{quotes.id}` does not name a currency that is quoted for one {PIVOT}",
        f"Give its three-letter code with `--id`. The rates must be units of it for one {PIVOT}.",
        Location(quotes.file),
    )


def _currency(name: str) -> str:
    found = _PAIR.fullmatch(name)
    return found[1] if found and found[1] != PIVOT else ""
