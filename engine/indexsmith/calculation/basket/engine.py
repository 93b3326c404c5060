"""A basket through time.

The days are taken in runs that end wherever the portfolio or the rules change. What is known only on an
ex-date is done when that day opens, on the closes of the day before, so later data never changes a level.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from indexsmith.calculation.basket import adjustments, changes, composition, runs, start, valuation
from indexsmith.calculation.basket.chaining import Chainer
from indexsmith.calculation.basket.composition import Composition, Compositions, Dates
from indexsmith.calculation.basket.context import Context
from indexsmith.calculation.basket.position import Position
from indexsmith.calculation.basket.scopes import Members
from indexsmith.calculation.job import Job, Opening, State
from indexsmith.calculation.records import Record, Warned
from indexsmith.days import LAST_DAY, Day, month_start, to_date
from indexsmith.exact import Ints, shortened
from indexsmith.market.market import Market
from indexsmith.rulebook import BasketRules

_LONGEST_RUN = 100  # days, which keeps the arrays of a large basket in the cache


class Basket:
    def __init__(
        self, job: Job, market: Market, state: State | None = None, shared: Compositions | None = None
    ) -> None:
        self.job, self.series, self.market, self._shared = job, job.series, market, shared
        self.calendar, self._base = job.series.methodology.calendar, job.series.methodology.base
        self._decisions = market.decisions(job.series.methodology.id)
        self._begun = state is not None
        if state:
            self.position = Position.unpack(state, market.instruments)
        else:
            level = job.opening.level if job.opening else self._base.level
            self.position = Position(start.first_day(job, market.closes), level, level)
        self._notices = changes.Notices(job.series, market, self.position.day)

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

    def context(self, day: Day) -> Context:
        """The rules in force on a day, with the portfolio as it stands."""
        rules, position, holdings = self.series.at(day), self.position, self.position.holdings
        assert isinstance(rules, BasketRules)
        schedule = self.series.schedule(rules)
        context = Context(self.market, rules, self.calendar, schedule, self.series.currency, holdings.ids)
        if not len(holdings):
            return context
        if rules.sessions_of:
            exchanges = position.exchanges if day <= position.exchanges_until else self._exchanges(context)
            schedule = self.series.schedule(rules, exchanges)
        cutoff, reviewed = position.cutoff, position.reviewed
        context = replace(context, last_review=position.last_review)
        return replace(context, schedule=schedule, basis=holdings["basis"], cutoff=cutoff, reviewed=reviewed)

    def _exchanges(self, context: Context) -> tuple[str, ...]:
        of, members = context.rules.sessions_of, Members(context, context.members, self.position.day)
        return tuple(sorted(set(of.labels(members).tolist()))) if of else ()

    # The start

    def _history_end(self) -> Day:
        """The day before the base date while the history before it is calculated."""
        in_history = not self.job.opening and self.position.day < self._base.day
        return self._base.day - 1 if in_history else LAST_DAY

    def _begin(self) -> Iterator[Record]:
        position, day = self.position, self.position.day
        if self._history_end() != LAST_DAY:
            position.level = position.exact_level = self._scaled_start()
        yield from start.warnings(self.job, self.market.closes)
        context = self._at_chaining(day)
        yield from valuation.publish_start(context, position)
        first = self.composition(start.dates(self.job, context, day))
        yield from Chainer(context, position).regular(first, "start")

    def _scaled_start(self) -> Fraction:
        """The level from which the history before the base date arrives at the base level."""
        large = self._base.level * 10**4  # so that the rounding of the trial's levels does not show
        if self._shared is None:
            self._shared = {}  # the trial makes the same selections
        trial = Basket(Job(self.series, Opening(self.position.day, large)), self.market, shared=self._shared)
        for _ in trial.advance(self._base.day):
            pass
        return shortened(self._base.level * large / trial.position.level)

    # A regular chaining

    def _at_chaining(self, day: Day) -> Context:
        return replace(self.context(day), chaining_day=day, listed_on=self.calendar.shift(day, 1))

    def next_chaining(self, day: Day) -> Dates:
        """The dates of the first regular chaining on or after a day."""
        while True:
            context, amended = self.context(day), self.series.next_amendment(day)
            chaining = min(context.schedule.next(event, day) for event in _chaining_events(context))
            if chaining < amended:
                return composition.scheduled(context, chaining)
            day = amended

    def composition(self, dates: Dates) -> Composition:
        """The members and weights for a regular chaining of the portfolio as it stands."""
        day, holdings, context = dates.chaining, self.position.holdings, self._at_chaining(dates.chaining)
        first = self.calendar.shift(day, 1)
        context = replace(context, currency=context.rules.currency)
        if len(holdings) and not (stays := holdings["frozen"].missing & holdings["zero"].missing).all():
            context = replace(context, members=holdings.ids[stays], basis=holdings["basis"].take(stays))
        notices = [notice for notice in self._notices.on(first) if notice.joins_chaining_of(day)]
        excluded = composition.exclusions(self._decisions, first, day)
        return composition.compose(context, dates, notices, excluded, self._shared)

    def rebalance(self, dates: Dates) -> Iterator[Record]:
        """A regular chaining at the position's close."""
        context, coming = self._at_chaining(dates.chaining), self.composition(dates)
        self._keep_exchanges(context, dates.chaining)
        return Chainer(context, self.position).regular(
            coming, "regular" if dates.cutoff is None else "review"
        )

    def _keep_exchanges(self, context: Context, day: Day) -> None:
        """The old members' exchanges set the schedule to the month's end, lest the chaining come twice."""
        if context.rules.sessions_of:
            self.position.exchanges = self._exchanges(context)
            self.position.exchanges_until = month_start(to_date(day).year, to_date(day).month + 1) - 1

    # A run of days

    def _run(self, days: Ints) -> Iterator[Record]:
        position, first, before = self.position, int(days[0]), self.position.holdings.ids
        yield from self._change_members(first)
        context = self.context(first)
        run = runs.next_run(
            context, position, days[days <= self._last_unbroken(context, first, int(days[-1]))]
        )
        members = before if before is position.holdings.ids else np.union1d(before, position.holdings.ids)
        yield from changes.unheeded(context, members, self._decisions, position.day, int(run.days[-1]))
        if spill := runs.spill(position.holdings, run.steps):
            yield Chainer(self.context(position.day), position).chain("unscheduled: distribution", spill)
        adjusted = runs.adjust(context, position, run.steps)
        columns = valuation.daily_columns(run.days, adjusted.steps, list(context.rules.adjustments.update))
        valued, official = valuation.value(context, position, run.days, columns, run.spin_offs)
        yield adjusted
        yield valued
        yield from valuation.publish(context, position, valued, official, self._decisions)
        yield from self._close(context, run.spin_offs)

    def _change_members(self, first: Day) -> Iterator[Record]:
        position, notices = self.position, self._notices.on(first)
        if notices and _is_chaining(self.context(position.day), position.day):
            notices = [notice for notice in notices if not notice.joins_chaining_of(position.day)]
        if notices:
            context = replace(self.context(first), chaining_day=position.day, listed_on=first)
            own = replace(context, currency=context.rules.currency)
            excluded = composition.exclusions(self._decisions, first, first)
            swaps = changes.swaps(own, position.holdings.ids, notices, position.day, excluded)
            yield from Chainer(context, position).unscheduled(swaps)
            yield from (Warned(first, fault, topic) for fault, topic in context.warnings.items())

    def _last_unbroken(self, context: Context, first: Day, last: Day) -> Day:
        """The last day up to `last` before an amendment, a change of members or a chaining."""
        changed = self._notices.next_day(first, context.members)
        last = min(last, self.series.next_amendment(first) - 1, changed - 1)
        if first <= self.position.exchanges_until:
            last = min(last, self.position.exchanges_until)
        for event in filter(None, (*_chaining_events(context), context.rules.chaining.also_at)):
            last = min([last, *context.schedule.between(event, first, last)[:1]])
        return last

    def _close(self, context: Context, spin_offs: Ints) -> Iterator[Record]:
        position, also_at = self.position, context.rules.chaining.also_at
        if steps := list(adjustments.steps(context, position.holdings, spin_offs, position.day)):
            yield runs.adjust(context, position, steps)
        if _is_chaining(context, position.day):
            yield from self.rebalance(composition.scheduled(context, position.day))
        elif runs.spill(position.holdings, steps):
            yield Chainer(context, position).chain("unscheduled: distribution")
        elif also_at and context.schedule.falls_on(also_at, position.day):
            yield Chainer(context, position).chain(also_at)


def _chaining_events(context: Context) -> tuple[str, str]:
    return context.rules.chaining.at, context.rules.selection.at


def _is_chaining(context: Context, day: Day) -> bool:
    return any(context.schedule.falls_on(event, day) for event in _chaining_events(context))
