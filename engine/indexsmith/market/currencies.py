"""Exchange rates."""

from __future__ import annotations

from functools import cached_property, lru_cache

import numpy as np

from indexsmith.days import LAST_DAY, Day, iso
from indexsmith.errors import DataError, Location
from indexsmith.exact import Flags, Floats, Ints, Labels, Num
from indexsmith.market.columns import LARGEST, Dated, full_dates, full_labels, refuse
from indexsmith.readers.table import Tables

PIVOT = "EUR"
"""The table `fx` gives the units of each currency for one of this."""

_HUNDREDTHS = {"GBX": "GBP", "GBp": "GBP"}


def major(currency: str) -> tuple[str, int]:
    """The currency that has a rate, and how many of `currency` make one of it."""
    return (_HUNDREDTHS[currency], 100) if currency in _HUNDREDTHS else (currency, 1)


@lru_cache(maxsize=256)
def _relations(sources: tuple[str, ...], targets: tuple[str, ...]) -> tuple[list[str], Ints, Floats, Ints]:
    """For the sources and then any other targets: the major currency, a number shared by those with the same
    one, and the parts of it. Last, where each target is among them."""
    names = list(dict.fromkeys([*sources, *targets]))
    majors, parts = zip(*map(major, names), strict=True)
    same, places = [majors.index(name) for name in majors], [names.index(name) for name in targets]
    return list(majors), np.array(same), np.array(parts, float), np.array(places)


class Rates:
    def __init__(self, tables: Tables, horizon: Day = LAST_DAY) -> None:
        self._tables, self._horizon = tables, horizon
        self._daily: dict[tuple[tuple[str, ...], int], tuple[Day, Floats]] = {}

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
        if (key := (tuple(currencies), max_age)) not in self._daily:
            self._daily[key] = self._day_by_day(currencies, max_age)
        first, rates = self._daily[key]
        last = min(first + len(rates) - 1, max(self._horizon, first))
        found: Floats = rates[np.minimum(np.maximum(days, first), last) - first, columns]
        return found

    def _day_by_day(self, currencies: list[str], max_age: int) -> tuple[Day, Floats]:
        """A first day, and the rates of each day from it. The first and the last day have none."""
        first, rates = 0, np.full((1, len(currencies)), np.nan)
        if self._history and len(self._history[1].days) > 1:
            codes, dated, values = self._history
            first = int(dated.days[1:].min()) - 1
            days = np.arange(first, int(dated.days.max()) + max_age + 2)
            found = dated.find(np.array([codes.get(name, -1) for name in currencies])[:, None], days).T
            rates = np.where(days[:, None] - dated.days[found] <= max_age, values[found], np.nan)
        return first, np.where([name == PIVOT for name in currencies], 1.0, rates)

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
        majors, same, scale, recode = _relations(tuple(source.names), tuple(target.names))
        sources, targets = source.codes, recode[target.codes]
        if (sources == targets).all():
            return amounts
        crossing = same[sources] != same[targets]
        if crossing.any():
            selling = self._needed(majors, days, sources, max_age, crossing, amounts, ids)
            buying = self._needed(majors, days, targets, max_age, crossing, amounts, ids)
            amounts = amounts / Num(selling) if (buying == 1).all() else amounts / Num(selling) * Num(buying)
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
        rates = np.where(crossing, self.per_pivot(names, days, columns, max_age), 1.0)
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
