"""The series that a factsheet shows an index against."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from indexsmith.calculation.job import Key
from indexsmith.checks.loading import load_for_report
from indexsmith.errors import DataError
from indexsmith.exact import Floats, Ints
from indexsmith.language.syntax import Call, Literal, walk
from indexsmith.market.series import History
from indexsmith.readers.table import Tables
from indexsmith.rulebook import BasketRules, DerivedRules, Series
from indexsmith.rulebook.data_use import DataUse
from indexsmith.site.facts import variant_kind

MOST_DAYS_OLD = 7
"""A benchmark's level stands for this many days, which covers its own holidays."""

LevelsOf = Callable[[Key], History | None]


@dataclass(frozen=True, eq=False)
class Benchmark:
    name: str
    history: History

    def on(self, days: Ints) -> Floats:
        """Its level on each of the index's days, and NaN where it has none."""
        own, levels = self.history.days, self.history.values
        if not len(own):
            return np.full(len(days), np.nan)
        rows = own.searchsorted(days, "right") - 1
        known = (rows >= 0) & (days - own[rows] <= MOST_DAYS_OLD) & (days <= own[-1]) & (levels[rows] > 0)
        return np.where(known, levels[rows], np.nan)

    def covers(self, days: Ints) -> bool:
        return bool(np.count_nonzero(~np.isnan(self.on(days))) > 1)


def series_benchmark(tables: Tables, name: str) -> Benchmark:
    """An id of the table `series`. It has no levels if there is none."""
    return Benchmark(name, load_for_report(tables, DataUse(tables=frozenset({"series"}))).series(name))


def _if_sound(tables: Tables, name: str) -> list[Benchmark]:
    """Nobody asked for this benchmark, so a fault in its table must not stop the page."""
    try:
        return [series_benchmark(tables, name)]
    except DataError:
        return []


def usual_benchmark(series: Series, days: Ints, tables: Tables, levels_of: LevelsOf) -> Benchmark | None:
    """What the index follows, the parent that it selects from, or else another of its variants."""
    return next((each for each in _candidates(series, tables, levels_of) if each.covers(days)), None)


def _candidates(series: Series, tables: Tables, levels_of: LevelsOf) -> Iterator[Benchmark]:
    rules = series.versions[-1]
    if isinstance(rules, DerivedRules):
        for source in rules.inputs.values():
            if (
                source.max_age
                or source.reads_portfolio
                or source.kind != "number"
                or source.name not in rules.names
            ):
                continue  # an interest rate, or no level at all
            if source.series:
                yield from _if_sound(tables, source.series)
            elif history := levels_of((source.index or "", source.variant)):
                yield Benchmark(f"{source.index} {source.variant}", history)
    elif isinstance(rules, BasketRules) and series.variant == f"tr-{rules.currency.lower()}":
        # The data does not say which variant a parent's series is, so only the main variant is held to it.
        yield from (each for name in _universes(rules) for each in _if_sound(tables, name))
    for other in series.methodology.series.values():
        if other is not series and other.currency == series.currency and (history := levels_of(other.key)):
            yield Benchmark(f"{variant_kind(other)} variant", history)


def _universes(rules: BasketRules) -> Iterator[str]:
    for node in walk(rules.selection.where.tree) if rules.selection.where else ():
        if isinstance(node, Call) and node.name == "member_of":
            yield from (str(each.value) for each in node.arguments if isinstance(each, Literal))
