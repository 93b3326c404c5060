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
from indexsmith.days import NO_DAY, Day, iso
from indexsmith.errors import Fault, Location, suggest
from indexsmith.exact import Flags, Floats, Ints, Num
from indexsmith.market import columns
from indexsmith.market.instruments import Instruments
from indexsmith.readers.table import Table

_TERMS = ("amount", "new_shares", "old_shares", "price", "dividend_disadvantage")


class Actions:
    """Every action known by `horizon`. A row is a position in the order of ex-date and instrument."""

    def __init__(self, table: Table | None, instruments: Instruments, horizon: Day, ahead: Day) -> None:
        self.table = table = table or Table.from_columns("actions", {"ex_date": [], "id": [], "type": []})
        self._instruments = instruments
        days, announced = columns.full_dates(table, "ex_date"), columns.dates_or_none(table, "announced")
        ids, types = instruments.known(table, columns.full_labels(table, "id")), _type_codes(table)
        known = np.where(announced == NO_DAY, days, np.minimum(announced, days))
        order = np.flatnonzero((known <= horizon) | ((known == days) & (days <= ahead)))
        order = order[
            np.argsort(
                ((days.astype(np.int64) << 36) + (ids.astype(np.int64) << 4) + types)[order], kind="stable"
            )
        ]
        self._source = order
        self.days, self.ids, self.types = days[order], ids[order], types[order]
        self.announced, self.known = announced[order], known[order]
        self.terms: dict[str, Floats] = {name: columns.numbers_or_none(table, name)[order] for name in _TERMS}
        self.new_ids = instruments.known(table, columns.labels_or_none(table, "new_id").take(order), order)
        self.currencies = columns.labels_or_none(table, "currency").take(order)
        self._check()
        self.terms["dividend_disadvantage"] = np.nan_to_num(self.terms["dividend_disadvantage"])
        self.warnings = self._drop_repeats()

    def __len__(self) -> int:
        return len(self.days)

    def locate(self, row: int) -> Location:
        return self.table.locate(int(self._source[row]))

    def describe(self, row: int) -> str:
        kind = ACTIONS[self.types[row]].replace("_", " ")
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
    def notices(self) -> Ints:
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

    def _refuse(self, bad: Flags, problem: str, remedy: str) -> None:
        columns.refuse(self.table, bad, lambda row: f"{self.describe(row)} {problem}", remedy, self._source)

    def _check(self) -> None:
        for name, values in self.terms.items():
            needed = type_mask(each.name for each in TYPES if name in each.required)[self.types]
            self._refuse(needed & np.isnan(values), f"has no `{name}`", "Fill it in.")
            self._refuse(values < 0, f"has a negative `{name}`", "Give it without a sign.")
            self._refuse(values > columns.LARGEST, f"has an absurdly large `{name}`", "Correct it.")
            positive = (
                needed & ~type_mask(each.name for each in TYPES if name in each.may_be_zero)[self.types]
            )
            self._refuse(
                positive & (values < 1 / columns.LARGEST), f"has `{name}` zero", "It must be above zero."
            )
        spin_off = type_mask(["spin_off"])[self.types]
        self._refuse(spin_off & (self.new_ids < 0), "has no `new_id`", "Name the new company.")
        self._refuse(
            self.new_ids == self.ids, "names its own instrument as `new_id`", "Correct it, or leave it empty."
        )

    def _drop_repeats(self) -> list[Fault]:
        """Count a repeated row once. Two splits or factors on one day contradict each other."""
        alike = (np.diff(self.days) == 0) & (np.diff(self.ids) == 0) & (np.diff(self.types) == 0)
        seen: set[str] = set()
        repeated, differs = np.zeros(len(self), bool), np.zeros(len(self), bool)
        for row in np.flatnonzero(np.append(alike, False) | np.append(False, alike)).tolist():
            terms = [values[row] for values in (*self.terms.values(), self.new_ids, self.currencies.codes)]
            repeated[row] = (key := f"{self.describe(row)} {terms}") in seen
            differs[row] = not repeated[row] and self.describe(row) in seen
            seen |= {key, self.describe(row)}
        clash = differs & type_mask(["split", "factor"])[self.types]
        self._refuse(clash, "is given twice, with different terms", "Keep the right one.")
        remedy = "If it was paid twice, give the sum in one row."
        warnings = [
            Fault(f"{self.describe(row)} is given twice, and counts once.", remedy, self.locate(row))
            for row in np.flatnonzero(repeated)[:20].tolist()
        ]
        warnings += [
            Fault(
                f"{self.describe(row)} is given twice with different terms, and both count.",
                "If one corrects the other, keep the right one. Else give the sum in one row.",
                self.locate(row),
            )
            for row in np.flatnonzero(differs & type_mask(CASH_ACTIONS)[self.types])[:20].tolist()
        ]
        if repeated.any():
            for name in ("_source", "days", "ids", "types", "announced", "known", "new_ids"):
                setattr(self, name, getattr(self, name)[~repeated])
            self.terms = {name: values[~repeated] for name, values in self.terms.items()}
            self.currencies = self.currencies.take(~repeated)
        return warnings


def _type_codes(table: Table) -> Ints:
    given = columns.full_labels(table, "type")
    names = [name.lower().replace(" ", "_").replace("-", "_") for name in given.names]
    codes: Ints = np.array([ACTIONS.index(name) if name in ACTIONS else -1 for name in names], np.int8)[
        given.codes
    ]
    if (codes < 0).any():
        name = given.names[given.codes[codes.argmin()]]
        columns.refuse(table, codes < 0, lambda row: f"`{name}` is no type of action", suggest(name, ACTIONS))
    return codes
