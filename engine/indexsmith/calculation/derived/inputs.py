"""The values of a derived index's inputs on any day."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import lru_cache

from indexsmith.calculation.derived.portfolios import Portfolios
from indexsmith.calculation.job import Job, Key, State
from indexsmith.days import NO_DAY, Day, iso
from indexsmith.errors import DataError
from indexsmith.exact import written
from indexsmith.language import Missing, Value
from indexsmith.market.instants import DAY
from indexsmith.market.market import Market
from indexsmith.market.overlay_tables import DatedWeights, Futures, Weights
from indexsmith.market.series import History
from indexsmith.market.suspensions import suspensions, touch
from indexsmith.rulebook.derived import Input

as_written = lru_cache(maxsize=1 << 15)(written)  # many indices follow the same few series


class Inputs:
    """`levels` has the published levels of the indices that are inputs."""

    def __init__(
        self, job: Job, market: Market, levels: Mapping[Key, History], states: Mapping[str, State]
    ) -> None:
        self._market, self._levels = market, levels
        self._calendar = job.series.methodology.calendar
        self.portfolios = Portfolios(job, market, states)
        self._stood_in: set[tuple[str, Day]] = set()
        """The inputs and days for which an earlier value has stood in."""

    def history(self, source: Input) -> History:
        return (
            self._market.series(source.series)
            if source.series
            else self._levels[source.index or "", source.variant]
        )

    def last_day(self, source: Input) -> Day:
        """The last day that the data of an input reaches."""
        if source.reads_portfolio:
            return self._market.closes.last
        histories = (
            [self.history(source)]
            if source.index
            else map(self._market.series, series_of(source, self._market))
        )
        return max((int(each.days[-1]) for each in histories if len(each.days)), default=NO_DAY)

    def value(self, source: Input, day: Day) -> Value:
        """Raises `Missing`, which names the input and the date."""
        if source.series is None:
            if source.reads_portfolio:
                return self.portfolios.value(source, day)
            if source.weights:
                return self._weights(source, source.weights, day)
            if source.futures:
                return source.futures
        history = self.history(source)
        found = history.last(day)
        if found and (
            found[0] == day or found[0] >= self._oldest(source, day) or self._suspended(source, day)
        ):
            if source.above is not None and found[1] <= source.above:
                cause = f"{source.title} is {found[1]:g} on {iso(found[0])}."
                raise DataError(cause, f"It must be above {source.above:g}.", history.location)
            if found[0] != day:
                self._stood_in.add((source.name, day))
            return as_written(found[1])
        within = f" or in the {source.max_age} before" if source.max_age else ""
        last = f" Its last is of {iso(found[0])}." if found else ""
        remedy = (
            "Add it to the table `series`" if source.series else "Start that index earlier with --start-of"
        )
        if not found:
            remedy += ", or start this index later with --start and --level"
        cause = f"{source.title} has no value on {iso(day)}{within}.{last}"
        raise Missing(cause, f"{remedy}.", history.location or source.location)

    def _weights(self, source: Input, name: str, day: Day) -> Weights:
        dated = DatedWeights.of(self._market, name)
        if found := dated.last(day):
            return found[1]
        cause = f"{source.title} have no rows on or before {iso(day)}."
        raise Missing(cause, "Add them to the table `group_weights`.", dated.location)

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
            if not source.max_age and source.kind == "number":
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


def series_of(source: Input, market: Market) -> list[str]:
    """The ids of the table `series` that an input stands for: its own, its contracts' or its groups'."""
    if source.futures:
        return Futures.of(market).chains.get(source.futures, [])
    if source.weights:
        return DatedWeights.of(market, source.weights).groups
    return [source.series] if source.series else []
