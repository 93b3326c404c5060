"""Exchange rates."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from indexsmith.days import LAST_DAY, Day, iso
from indexsmith.errors import DataError, Location
from indexsmith.exact import Flags, Floats, Ints, Labels, Num
from indexsmith.market.columns import LARGEST, Dated, full_dates, full_labels, refuse
from indexsmith.market.table import Tables

PIVOT = "EUR"
"""The table `fx` gives the units of each currency for one of this."""

_HUNDREDTHS = {"GBX": "GBP", "GBp": "GBP"}


def major(currency: str) -> tuple[str, int]:
    """The currency that has a rate, and how many of `currency` make one of it."""
    return (_HUNDREDTHS[currency], 100) if currency in _HUNDREDTHS else (currency, 1)


class Rates:
    def __init__(self, tables: Tables, horizon: Day = LAST_DAY) -> None:
        self._tables, self._horizon = tables, horizon

    @cached_property
    def _history(self) -> tuple[dict[str, int], Dated, Floats] | None:
        if (table := self._tables.get("fx")) is None:
            return None
        days, names, rates = full_dates(table, "date"), full_labels(table, "currency"), table.numbers("rate")

        def subject(row: int) -> str:
            return f"the rate of {names.names[names.codes[row]]} on {iso(days[row])}"

        given = ~np.isnan(rates) & (days <= self._horizon)
        absurd = given & ~((rates > 1 / LARGEST) & (rates < LARGEST))
        refuse(table, absurd, lambda row: f"{subject(row)} is {rates[row]:g}", "A rate is above zero.")
        dated = Dated(table, names.codes, days, rates, given, subject)
        return {name: n for n, name in enumerate(names.names)}, dated, np.append(rates, np.nan)[dated.rows]

    def per_pivot(self, currencies: list[str], days: Ints | Day, columns: Ints, max_age: int) -> Floats:
        """The last rate of `currencies[columns]` on each day; NaN if it is older than `max_age` days."""
        rates = np.full(np.broadcast_shapes(np.shape(days), columns.shape), np.nan)
        if self._history:
            codes, dated, values = self._history
            found = dated.find(np.array([codes.get(name, -1) for name in currencies])[columns], days)
            rates = np.where(
                np.minimum(days, self._horizon) - dated.days[found] <= max_age, values[found], np.nan
            )
        return np.where(np.array([name == PIVOT for name in currencies])[columns], 1.0, rates)

    def convert(
        self,
        amounts: Num,
        source: Labels,
        target: Labels,
        days: Ints | Day,
        max_age: int,
        ids: Labels | None = None,
    ) -> Num:
        """`amounts` in other currencies. A rate must be known wherever the amount is."""
        names = list(dict.fromkeys([*source.names, *target.names]))
        sources, targets = source.codes, target.recoded(names)
        if (sources == targets).all():
            return amounts
        majors, parts = zip(*map(major, names), strict=True)
        same = np.array([majors.index(name) for name in majors])
        crossing = same[sources] != same[targets]
        if crossing.any():
            selling = self._needed(list(majors), days, sources, max_age, crossing, amounts, ids)
            buying = self._needed(list(majors), days, targets, max_age, crossing, amounts, ids)
            amounts = amounts / Num(selling) if (buying == 1).all() else amounts / Num(selling) * Num(buying)
        scale = np.array(parts, float)
        if (scale[sources] != scale[targets]).any():
            amounts = amounts * Num(scale[targets] / scale[sources])
        return amounts

    def _needed(
        self,
        names: list[str],
        days: Ints | Day,
        columns: Ints,
        max_age: int,
        crossing: Flags,
        amounts: Num,
        ids: Labels | None,
    ) -> Floats:
        if np.ndim(days) == 1:
            rates = self.per_pivot(names, days, columns, max_age)
        else:  # each currency once, however many members share it
            rates = self.per_pivot(names, days, np.arange(len(names)), max_age)[..., columns]
        rates = np.where(crossing, rates, 1.0)
        if np.isnan(rates).any() and (lacking := np.isnan(rates) & ~amounts.missing).any():
            at = np.unravel_index(lacking.argmax(), lacking.shape)
            name = names[np.broadcast_to(columns, lacking.shape)[at]]
            day = np.broadcast_to(days, lacking.shape)[at]
            user = f", which {ids.names[ids.codes[at[-1]]]} needs" if ids else ""
            table = self._tables.get("fx")
            raise DataError(
                f"there is no rate for {name} on {iso(day)} or in the {max_age} days before{user}.",
                f"Add it to the table `fx`, as units of {name} for one {PIVOT}.",
                Location(table.file if table else self._tables.origin),
            )
        return rates
