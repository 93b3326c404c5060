"""The days that a series is to be calculated on, and the tables and series that do not cover them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np

from indexsmith.authoring.reports import MissingData
from indexsmith.calculation.job import Job
from indexsmith.calendar import Duration
from indexsmith.checks import CheckedMarket
from indexsmith.checks.window import LONGEST_HOLIDAY
from indexsmith.days import LAST_DAY, NO_DAY, Day, add_months, iso, to_date
from indexsmith.exact import Flags, Ints
from indexsmith.market.definitions import TABLES
from indexsmith.rulebook import BasketRules, DerivedRules, Series
from indexsmith.rulebook.requirements import Necessity, Requirement, look_back, requirements_of

Span = tuple[Day, Day]
"""A first and a last day. The last is LAST_DAY if the span has no end."""


class Search:
    """The data of one series, against the days from its start to its end."""

    _FOLLOWS = ("series", "value")
    """The table and the column that give the index its days."""

    def __init__(self, checked: CheckedMarket, series: Series, start: Day | None, end: Day | None) -> None:
        self._data, self._market, self._series = checked.data, checked.market, series
        self._calendar = series.methodology.calendar
        self._needs = [need for need in requirements_of(series) if not need.optional and not need.index]
        self._base = Job(series).first_day if start is None else start
        own, self._first = self._own_days(), self._base
        if start is None and len(own) and self._earliest(self._base) < own[0]:
            # Few users have data from the base date on. The rest is measured from where theirs would serve.
            days = self._trading_days(max(int(own[0]), self._base), int(own[-1])).tolist()
            self._first = next((day for day in days if self._earliest(day) >= own[0]), self._base)
        known_end = int(own[-1]) if len(own) and own[-1] >= self._first else LAST_DAY
        self._last = known_end if end is None else end
        self._days = self._trading_days(self._first, self._last)

    def items(self) -> Iterator[MissingData]:
        if not len(self._days):
            return
        found = [*self._history(), *self._of_members()]
        for need in self._needs:
            if need.rows and need.tables == ("series",):
                found += self._of_series(need)
        yield from found
        named = {(item.table, column) for item in found for column in item.columns}
        for need in (need for need in self._needs if not need.rows and self._lacks(need)):
            table = need.tables[0]
            if not any((table, column) in named for column in need.columns):
                note = "" if need.degree is Necessity.NEEDED else "It is needed only at times."
                is_daily = table in TABLES and table != "reference" and TABLES[table].column("date")
                yield self._item(
                    table, need.columns, (), [(self._first, self._last)] if is_daily else (), note
                )

    def _history(self) -> Iterator[MissingData]:
        if self._first > self._base:
            days = self._trading_days(self._earliest(self._base), int(self._own_days()[0]) - 1)
            table, column = self._FOLLOWS
            note = f"Or take the index over later, with `--start {iso(self._first)} --level X`."
            if len(days):
                yield self._item(table, [column], self._followed(), [(int(days[0]), int(days[-1]))], note)

    def _of_members(self) -> Iterable[MissingData]:
        return ()

    # Series

    def _followed(self) -> list[str]:
        """The series that a derived index needs on every day."""
        daily = {name for name, _ in self._data.use.daily_series}
        always = (need for need in self._needs if (need.since, need.until) == (NO_DAY, LAST_DAY))
        return [need.rows[1] for need in always if need.rows and need.rows[1] in daily]

    def _days_of(self, names: list[str]) -> Ints:
        table = self._market.table_or_empty("series")
        return np.unique(
            table.days[table.labels("id").among(names) & table.given("value") & table.given("date")]
        )

    def _of_series(self, need: Requirement) -> Iterator[MissingData]:
        assert need.rows
        name, days = need.rows[1], self._days[(need.since <= self._days) & (self._days < need.until)]
        own, oldest = self._days_of([name]), self._oldest(name, days)
        if len(own) > 1 and (step := np.median(np.diff(own))) > LONGEST_HOLIDAY:
            allowed = int(2.5 * step)  # such as between two monthly settlement prices
            wanted = (days >= own[0]) | (own[0] - self._first > allowed)
            days, oldest = days[wanted], np.minimum(oldest, days - allowed)[wanted]
        if spans := self._uncovered(days, own, oldest):
            yield self._item("series", ["value"], [name], spans)

    def _oldest(self, name: str, days: Ints) -> Ints:
        """For each day, the earliest day whose value may stand for it."""
        rules = self._series.at(int(days[0]) if len(days) else self._first)
        assert isinstance(rules, BasketRules | DerivedRules)
        sources = rules.attributes.values() if isinstance(rules, BasketRules) else rules.inputs.values()
        if age := next((source.max_age for source in sources if source.series == name), None):
            return np.array([self._before(day, age) for day in days.tolist()], np.int64)
        return np.full(len(days), NO_DAY + 1) if isinstance(rules, BasketRules) else days

    # Days

    def _own_days(self) -> Ints:
        """The days on which the data has what the index follows."""
        return self._days_of(self._followed())

    def _trading_days(self, first: Day, last: Day) -> Ints:
        days = np.arange(first, (self._calendar.last if last == LAST_DAY else last) + 1, dtype=np.int32)
        return days[self._calendar.are_open(days)]

    def _earliest(self, start: Day) -> Day:
        """The first day of the longest window that a start on this day looks back on."""
        return min((self._before(start, each) + 1 for each in self._windows), default=start)

    @cached_property
    def _windows(self) -> set[Duration]:
        return look_back(self._series.at(self._base))

    def _before(self, day: Day, duration: Duration) -> Day:
        if duration.unit != "trading day":
            return add_months(day, -duration.count) if duration.unit == "month" else day - duration.count
        days = self._calendar.days
        return int(days[max(int(days.searchsorted(day)) - duration.count, 0)])

    def _uncovered(self, days: Ints, own: Ints, oldest: Ints) -> list[Span]:
        """The runs of `days` without a value of their `own` in which the last value grows too old."""
        latest = np.append(NO_DAY, own)[own.searchsorted(days, "right")]
        return self._spans(days, (latest < days) & np.isin(latest, latest[latest < oldest]))

    def _spans(self, days: Ints, lacking: Flags) -> list[Span]:
        edges = np.flatnonzero(np.diff(lacking, prepend=False, append=False))
        spans = zip(days[edges[0::2]].tolist(), days[edges[1::2] - 1].tolist(), strict=True)
        open_end = self._days[-1] if self._last == LAST_DAY else None
        return [(first, LAST_DAY if last == open_end else last) for first, last in spans]

    def _lacks(self, need: Requirement) -> bool:
        """Whether no table has the columns of a need that falls on the days in question."""
        if not (need.since <= self._last and self._first < need.until):
            return False
        opened = (self._data.source.get(name) for name in need.tables if name in self._data.columns)
        return not any(
            table is not None
            and all(table.has(each) or table.has(need.other_column) for each in need.columns)
            for table in opened
        )

    def _item(
        self,
        table: str,
        columns: Iterable[str],
        ids: Iterable[str] = (),
        spans: Iterable[Span] = (),
        note: str = "",
    ) -> MissingData:
        periods = tuple(
            (to_date(first), None if last == LAST_DAY else to_date(last)) for first, last in spans
        )
        return MissingData((), table, tuple(columns), tuple(ids), periods, note)
