"""The values of a derived index's inputs on any day."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import lru_cache

import numpy as np

from indexsmith.calculation.basket.engine import Basket
from indexsmith.calculation.basket.records import Chained, Valued
from indexsmith.calculation.job import Job, Key, State
from indexsmith.days import NO_DAY, Day, iso
from indexsmith.errors import DataError
from indexsmith.exact import Num, shortened, written
from indexsmith.language import Missing
from indexsmith.market.instants import DAY
from indexsmith.market.market import Market
from indexsmith.market.series import History
from indexsmith.market.suspensions import suspensions, touch
from indexsmith.rulebook.derived import Input

_exact = lru_cache(maxsize=1 << 15)(written)  # many indices follow the same few series


class Inputs:
    """A `measure` needs the other index's portfolio, so that index is calculated once more here."""

    def __init__(
        self, job: Job, market: Market, levels: Mapping[Key, History], states: Mapping[str, State]
    ) -> None:
        self._job, self._market, self._levels, self._states = job, market, levels, states
        self._calendar = job.series.methodology.calendar
        self._baskets: dict[str, Basket] = {}
        self._measured: dict[str, dict[Day, Fraction]] = {}
        self._stood_in: set[tuple[str, Day]] = set()
        """The inputs and days for which an earlier value has stood in."""

    def states(self) -> dict[str, State]:
        return {**self._states, **{name: basket.state() for name, basket in self._baskets.items()}}

    def history(self, source: Input) -> History:
        return (
            self._market.series(source.series)
            if source.series
            else self._levels[source.index or "", source.variant]
        )

    def last_day(self, source: Input) -> Day:
        if source.measure:
            return self._market.closes.last
        days = self.history(source).days
        return int(days[-1]) if len(days) else NO_DAY

    def measure(self, source: Input, until: Day) -> None:
        """Take a `measure` on each day up to `until`."""
        parent, measure = self._job.parents[source.index or "", source.variant], source.measure
        if source.name not in self._baskets:
            self._baskets[source.name] = Basket(parent, self._market, self._states.get(source.name))
        measured, base = self._measured.setdefault(source.name, {}), parent.series.methodology.base.level
        for record in self._baskets[source.name].advance(until):
            if isinstance(record, Valued):
                days = record.days.tolist()
            elif isinstance(record, Chained) and record.reason == "start":
                days = [record.day]
            else:
                continue
            assert measure
            values = Num.of(measure.evaluate(record.scope.plus(Base=base))).spread((len(days), 1))
            measured.update(dict.fromkeys(days, Fraction(0)))
            for row in np.flatnonzero(values.value).tolist():
                measured[days[row]] = shortened(values.exact(row, 0))

    def value(self, source: Input, day: Day) -> Fraction:
        """Raises `Missing`, which names the series and the date."""
        if source.measure is not None:
            if (measured := self._measured.get(source.name, {}).get(day)) is None:
                cause = f"`{source.index}` has no portfolio on {iso(day)}."
                remedy = f"Start it no later than this index: --start-of {source.index} DATE LEVEL."
                raise Missing(cause, remedy, source.location)
            return measured
        history = self.history(source)
        found = history.last(day)
        if found and (
            found[0] == day or found[0] >= self._oldest(source, day) or self._suspended(source, day)
        ):
            if source.above is not None and found[1] <= source.above:
                cause = f"{self._title(source)} is {found[1]:g} on {iso(found[0])}."
                raise DataError(cause, f"It must be above {source.above:g}.", history.location)
            if found[0] != day:
                self._stood_in.add((source.name, day))
            return _exact(found[1])
        within = f" or in the {source.max_age} before" if source.max_age else ""
        last = f" Its last is of {iso(found[0])}." if found else ""
        remedy = (
            "Add it to the table `series`" if source.series else "Start that index earlier with --start-of"
        )
        if not found:
            remedy += ", or start this index later with --start and --level"
        cause = f"{self._title(source)} has no value on {iso(day)}{within}.{last}"
        raise Missing(cause, f"{remedy}.", history.location or source.location)

    def are_indicative(self, sources: Sequence[Input], day: Day) -> bool:
        """Whether a level that has read these inputs is indicative.

        It is if any of them is an indicative level, or if all that it needs each day are suspended.
        """
        stale, daily = 0, 0
        for source in sources:
            if source.index:
                history = self.history(source)
                if history.indicative and (found := history.last(day)) and found[0] in history.indicative:
                    return True
            if not source.max_age:
                daily += 1
                stale += (source.name, day) in self._stood_in
        return 0 < daily == stale

    def _oldest(self, source: Input, day: Day) -> Day:
        """The first day whose value may stand for `day`. A closed day has that of the trading day before."""
        if source.max_age:
            return self._calendar.add(day, -source.max_age)
        return self._calendar.on_or_before(day)

    def _suspended(self, source: Input, day: Day) -> bool:
        return touch(suspensions(self._market, source.series or ""), day * DAY, (day + 1) * DAY)

    def _title(self, source: Input) -> str:
        return (
            f"the series {source.series}" if source.series else f"the index {source.index} {source.variant}"
        )
