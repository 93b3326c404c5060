"""A basket through time.

The days are taken in runs that end wherever the portfolio or the rules change. What is known only on an
ex-date is done when that day opens, on the closes of the day before, so later data never changes a level.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from indexsmith.calculation.basket import adjustments, valuation
from indexsmith.calculation.basket.adjustments import SPIN_OFF, Step
from indexsmith.calculation.basket.chaining import Chainer
from indexsmith.calculation.basket.changes import Notices, swaps
from indexsmith.calculation.basket.composition import Composition, Dates, compose, exclusions
from indexsmith.calculation.basket.position import Position
from indexsmith.calculation.basket.records import Adjusted
from indexsmith.calculation.basket.scopes import Members, Setting
from indexsmith.calculation.job import Job, Opening, State
from indexsmith.calculation.records import Published, Record, Warned
from indexsmith.days import LAST_DAY, Day, iso
from indexsmith.errors import DataError, Fault, Location
from indexsmith.exact import Ints, Labels, Num, round_half_up, shortened
from indexsmith.market.market import Market
from indexsmith.rulebook import BasketRules

Compositions = dict[Hashable, Composition]
"""Kept by the caller from one variant of an index to the next, so that each is worked out once."""

_LONGEST_RUN = 100  # days, which keeps the arrays of a large basket in the cache


class Basket:
    def __init__(
        self, job: Job, market: Market, state: State | None = None, shared: Compositions | None = None
    ) -> None:
        self.job, self.series, self.market, self._shared = job, job.series, market, shared
        self.calendar, self._base = job.series.methodology.calendar, job.series.methodology.base
        self._decisions = market.decisions(job.series.methodology.id)
        self._begun = state is not None
        self.position = Position.unpack(state, market.instruments) if state else self._opening()
        self._notices = Notices(job.series, market, self.position.day)

    def last_day(self) -> Day:
        """The last day that the data reaches."""
        return self.market.closes.last

    def state(self) -> State:
        return self.position.pack(self.market.instruments)

    def advance(self, until: Day) -> Iterator[Record]:
        """Calculate every day after the last one, up to `until`."""
        if not self._begun:
            self._begun = True
            yield from self._begin()
        while len(days := self.calendar.between(self.position.day + 1, min(until, self._history_end()))):
            yield from self._run(days[:_LONGEST_RUN])
        if self._history_end() < until:
            self.position = Position(self._base.day, self._base.level, self._base.level)
            yield from self._begin()
            yield from self.advance(until)

    def setting(self, day: Day) -> Setting:
        """The rules in force on a day, with the portfolio as it stands."""
        rules, position = self.series.at(day), self.position
        assert isinstance(rules, BasketRules)
        holdings = position.holdings
        setting = Setting(
            self.market, rules, self.calendar, self.series.schedule(rules), self.series.currency
        )
        if rules.sessions_of and len(holdings):
            exchanges = rules.sessions_of.labels(Members(setting, holdings.ids, position.day)).tolist()
            setting = replace(setting, schedule=self.series.schedule(rules, tuple(sorted(set(exchanges)))))
        basis = holdings["basis"] if len(holdings) else None
        return replace(setting, members=holdings.ids, basis=basis, cutoff=position.cutoff)

    # The start

    def _opening(self) -> Position:
        day, level = self.job.first_day, self.job.opening.level if self.job.opening else self._base.level
        closes = self.market.closes
        if not closes.first <= day <= closes.last + (0 if self.calendar.is_open(day) else 7):
            if self.job.opening or day == self._base.day or not closes.first <= self._base.day:
                raise DataError(
                    f"the index starts on {iso(day)}, "
                    f"but the prices run from {iso(closes.first)} to {iso(closes.last)}.",
                    "Take it over on a day of the data with --start and --level, or with --start-of.",
                    Location(closes.table.file),
                )
            day = self._base.day
        return Position(day, level, level)

    def _history_end(self) -> Day:
        """The day before the base date while the history before it is calculated."""
        in_history = not self.job.opening and self.position.day < self._base.day
        return self._base.day - 1 if in_history else LAST_DAY

    def _begin(self) -> Iterator[Record]:
        position, base = self.position, self._base
        if self._history_end() != LAST_DAY:
            position.level = position.exact_level = self._scaled_start()
        elif (
            not self.job.opening
            and base.history_from is not None
            and base.history_from < self.market.closes.first
        ):
            yield self._no_history()
        setting, day = self.setting(position.day), position.day
        rule, cutoff = setting.rules.selection, day
        if rule.cutoff and setting.schedule.falls_on(rule.at, day):
            scheduled = setting.schedule.previous(rule.cutoff, day)
            cutoff = scheduled if scheduled >= self.market.closes.first else day
        level = Num.of(round_half_up(position.level, setting.rules.places))
        yield Published(np.array([day], np.int32), level, Labels.of("A"), setting.rules.places)
        dates = Dates(day, day, cutoff, initial=day == base.day)
        yield from Chainer(self._at_chaining(setting, day), position).regular(
            self.composition(dates), "start"
        )

    def _scaled_start(self) -> Fraction:
        """The level from which the history before the base date arrives at the base level."""
        base, closes = self._base, self.market.closes
        if closes.last < self.calendar.on_or_before(base.day):
            cause = f"the history is scaled to the base date {iso(base.day)}, which the prices do not reach."
            raise DataError(cause, "Add prices, or use --start and --level.", Location(closes.table.file))
        large = base.level * 10**4  # so that the rounding of the trial's levels does not show
        trial = Basket(Job(self.series, Opening(self.position.day, large)), self.market, shared=self._shared)
        for _ in trial.advance(base.day):
            pass
        return shortened(base.level * large / trial.position.level)

    def _no_history(self) -> Record:
        cause = (
            f"there is no history before the base date: the prices begin on {iso(self.market.closes.first)}."
        )
        return Warned(self.position.day, Fault(cause, f"It needs them from {iso(self.job.first_day)}."))

    # A regular chaining

    def _at_chaining(self, setting: Setting, day: Day) -> Setting:
        return replace(setting, chaining_day=day, listed_on=self.calendar.shift(day, 1))

    def next_chaining(self, day: Day) -> Dates:
        """The dates of the first regular chaining on or after a day."""
        while True:
            setting, amended = self.setting(day), self.series.next_amendment(day)
            schedule, rules = setting.schedule, setting.rules
            chaining = min(schedule.next(event, day) for event in (rules.chaining.at, rules.selection.at))
            if chaining < amended:
                return self._dates(setting, chaining)
            day = amended

    def _dates(self, setting: Setting, day: Day) -> Dates:
        schedule, rules = setting.schedule, setting.rules

        def last(event: str | None) -> Day:
            planned = max(schedule.previous(event, day), self.market.closes.first) if event else day
            return min(planned, self.market.horizon)

        reviews = schedule.falls_on(rules.selection.at, day)
        return Dates(day, last(rules.weighting.fixing), last(rules.selection.cutoff) if reviews else None)

    def composition(self, dates: Dates) -> Composition:
        """The members and weights for a regular chaining of the portfolio as it stands."""
        day, holdings = dates.chaining, self.position.holdings
        setting = self._at_chaining(self.setting(day), day)
        rules, first = setting.rules, self.calendar.shift(day, 1)
        setting = replace(setting, currency=rules.currency)
        if len(holdings) and not (stays := holdings["frozen"].missing & holdings["zero"].missing).all():
            setting = replace(setting, members=holdings.ids[stays], basis=holdings["basis"].take(stays))
        notices = [
            each
            for each in self._notices.on(first)
            if each.known <= day and each.change.do in ("add", "remove")
        ]
        excluded = exclusions(self._decisions, first, day)
        if self._shared is None:
            return compose(setting, dates, notices, excluded)
        basis = setting.basis.value.tobytes() if setting.basis is not None else b""
        parts = (
            rules.selection,
            rules.weighting,
            rules.changes,
            tuple(rules.attributes.values()),
            setting.schedule,
        )
        key = (
            dates,
            setting.members.tobytes(),
            basis,
            setting.cutoff,
            rules.currency,
            rules.price_places,
            parts,
        )
        if key not in self._shared:
            self._shared[key] = compose(setting, dates, notices, excluded)
        return self._shared[key]

    def rebalance(self, dates: Dates) -> Iterator[Record]:
        """A regular chaining at the position's close."""
        setting = self._at_chaining(self.setting(dates.chaining), dates.chaining)
        reason = "regular" if dates.cutoff is None else "review"
        return Chainer(setting, self.position).regular(self.composition(dates), reason)

    # A run of days

    def _run(self, days: Ints) -> Iterator[Record]:
        position, first = self.position, int(days[0])
        yield from self._change_members(first)
        setting = self.setting(first)
        days, rows = self._until_next_break(setting, days)
        spinning = self.market.actions.types[rows] == SPIN_OFF
        steps = list(adjustments.steps(setting, position.holdings, rows[~spinning], int(days[-1])))
        if later := [day for step in steps for day in step.ex_days[step.spills].tolist() if day > first]:
            days = days[days < min(later)]  # a chaining comes first, when that day opens
            rows = rows[self.market.actions.days[rows] <= days[-1]]
            spinning = spinning[: len(rows)]
            steps = list(adjustments.steps(setting, position.holdings, rows[~spinning], int(days[-1])))
        if spill := self._spill(steps):
            yield Chainer(self.setting(position.day), position).chain("unscheduled: distribution", spill)
        adjusted = self._apply(setting, steps)
        columns = valuation.daily_columns(days, adjusted.steps, list(setting.rules.adjustments.update))
        valued, official = valuation.value(setting, position, days, columns, rows[spinning])
        yield adjusted
        yield valued
        yield from valuation.publish(setting, position, valued, official, self._decisions)
        yield from self._close(setting, rows[spinning])

    def _change_members(self, first: Day) -> Iterator[Record]:
        if not (notices := self._notices.on(first)):
            return
        position = self.position
        setting = replace(self.setting(first), chaining_day=position.day, listed_on=first)
        if self._is_chaining(
            self.setting(position.day), position.day
        ):  # it has made the changes that it knew of
            notices = [
                each
                for each in notices
                if each.known > position.day or each.change.do not in ("add", "remove")
            ]
        excluded = exclusions(self._decisions, first, first)
        own = replace(setting, currency=setting.rules.currency)
        yield from Chainer(setting, position).unscheduled(
            swaps(own, position.holdings.ids, notices, position.day, excluded)
        )

    def _is_chaining(self, setting: Setting, day: Day) -> bool:
        return any(
            setting.schedule.falls_on(event, day)
            for event in (setting.rules.chaining.at, setting.rules.selection.at)
        )

    def _until_next_break(self, setting: Setting, days: Ints) -> tuple[Ints, Ints]:
        """The days that can be valued in one go, and the rows of the members' actions on them."""
        rules, first, holdings, actions = (
            setting.rules,
            int(days[0]),
            self.position.holdings,
            self.market.actions,
        )
        last = min(
            int(days[-1]),
            self.series.next_amendment(first) - 1,
            self._notices.next_day(first, holdings.ids) - 1,
        )
        for event in filter(None, (rules.chaining.at, rules.selection.at, rules.chaining.also_at)):
            last = min([last, *setting.schedule.between(event, first, last)[:1]])
        rows = adjustments.touching(setting, holdings, self.position.day, last)
        for code, (treatment, applies) in adjustments.treatments(setting, rows, first).items():
            ours = actions.types[rows] == code
            if code == SPIN_OFF and not applies:
                rows = rows[~ours]
            elif code == SPIN_OFF:  # its ex-date is a run of its own
                last = min(last, max(int(actions.days[rows[ours]][0]) - 1, first))
            elif applies and treatment.into_index:
                last = min(
                    [last, *(actions.days[rows[ours & (actions.days[rows] > first)]][:1] - 1).tolist()]
                )
        days = days[days <= last]
        return days, rows[actions.days[rows] <= days[-1]]

    def _spill(self, steps: list[Step]) -> Num | None:
        """For each member, the factor by which its price falls without being made up for."""
        spill = None
        for step in steps:
            if step.spill is not None and step.spills.any():
                part = Num.full(len(self.position.holdings), 1).put(step.members, step.spill)
                spill = part if spill is None else spill * part
        return spill

    def _apply(self, setting: Setting, steps: list[Step]) -> Adjusted:
        applied = []
        for step in steps:
            before = self.position.holdings
            self.position.holdings = adjustments.updated(setting, before, step)
            applied.append((step, before, self.position.holdings))
        return Adjusted(applied)

    def _close(self, setting: Setting, spin_offs: Ints) -> Iterator[Record]:
        position, rule = self.position, setting.rules.chaining
        steps = list(adjustments.steps(setting, position.holdings, spin_offs, position.day))
        if steps:
            yield self._apply(setting, steps)
        if self._is_chaining(setting, position.day):
            yield from self.rebalance(self._dates(setting, position.day))
        elif self._spill(steps):
            yield Chainer(setting, position).chain("unscheduled: distribution")
        elif rule.also_at and setting.schedule.falls_on(rule.also_at, position.day):
            yield Chainer(setting, position).chain(rule.also_at)
