"""Corporate actions."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np

from indexsmith.actions import (
    ACTIONS,
    CASH_ACTIONS,
    PRICE_ACTIONS,
    TYPES,
    ShareRatios,
    Terms,
    Timeline,
    type_mask,
)
from indexsmith.days import Day, iso
from indexsmith.errors import Location
from indexsmith.exact import Flags, Floats, Ints, Num
from indexsmith.market.instruments import Instruments
from indexsmith.market.table import TypedTable

_NUMBERS = ("amount", "new_shares", "old_shares", "price", "dividend_disadvantage")

TERM_COLUMNS = (*_NUMBERS, "new_id", "currency")


def repeats(table: TypedTable) -> Flags:
    """Whether each row repeats an earlier action with the same terms. Such a row counts once."""
    keys, repeated = ("ex_date", "id", "type"), np.zeros(len(table), bool)
    firsts = table.first_alike(keys)
    if len(rows := np.flatnonzero(np.bincount(firsts)[firsts] > 1)):
        repeated[rows] = table.take(rows).first_alike((*keys, *TERM_COLUMNS)) != np.arange(len(rows))
    return repeated


class Actions:
    """Every action known by `horizon`. A row is a position in the order of ex-date and instrument."""

    def __init__(self, table: TypedTable, instruments: Instruments, horizon: Day, ahead: Day) -> None:
        self.table, self._instruments = table, instruments
        ids, types = instruments.numbers(table.labels("id")), table.labels("type").recoded(ACTIONS)
        rows = np.flatnonzero(table.known_by(horizon, ahead) & ~repeats(table))
        keys = (table.days.astype(np.int64) << 36) + (ids.astype(np.int64) << 8) + types
        self.table_rows = rows = rows[np.argsort(keys[rows], kind="stable")]
        self.days, self.ids, self.types = table.days[rows], ids[rows], types[rows].astype(np.int8)
        self.announced, self.known = table.dates("announced")[rows], table.known[rows]
        self.terms: dict[str, Floats] = {name: table.numbers(name)[rows] for name in _NUMBERS}
        self.terms["dividend_disadvantage"] = np.nan_to_num(self.terms["dividend_disadvantage"])
        self.new_ids = instruments.numbers(table.labels("new_id"))[rows]
        self.currencies = table.labels("currency").take(rows)

    def __len__(self) -> int:
        return len(self.days)

    def locate(self, row: int) -> Location:
        return self.table.locate(int(self.table_rows[row]))

    def describe(self, row: int) -> str:
        kind = TYPES[self.types[row]].title
        return f"the {kind} of {self._instruments.ids[self.ids[row]]} on {iso(self.days[row])}"

    def between(self, after: Day, until: Day) -> Ints:
        """The rows that go ex after one day, up to another."""
        return np.arange(*self.days.searchsorted(np.array([after, until], self.days.dtype), "right"))

    def of_types(self, types: Iterable[str]) -> Ints:
        return np.flatnonzero(type_mask(types)[self.types])

    @cached_property
    def moving_prices(self) -> Timeline:
        return Timeline(self.of_types(PRICE_ACTIONS), self.ids, self.days)

    @cached_property
    def without_price_effect(self) -> Ints:
        """The rows that may change the members, and no price."""
        return self.of_types(set(ACTIONS) - set(PRICE_ACTIONS))

    def as_given(self, rows: Ints) -> Terms:
        """The terms of some rows, each in the currency of its row. `Prices.terms` converts them."""
        return Terms(self.types[rows], **{name: Num(values[rows]) for name, values in self.terms.items()})

    @cached_property
    def issued_ratios(self) -> ShareRatios:
        """What splits and issues of free shares multiply the shares in issue by, between two days."""
        return self._ratios(Terms.issued_ratios)

    @cached_property
    def share_ratios(self) -> ShareRatios:
        """The same with the factors too. It restates a price, an amount for each share, or a fixed count."""
        return self._ratios(Terms.share_ratios)

    def _ratios(self, ratios: Callable[[Terms], Num]) -> ShareRatios:
        rows = self.of_types(set(PRICE_ACTIONS) - set(CASH_ACTIONS))
        rows = rows[ratios(self.as_given(rows)).value != 1]
        return ShareRatios(Timeline(rows, self.ids, self.days), lambda some: ratios(self.as_given(some)))
