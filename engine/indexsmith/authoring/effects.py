"""What a difference between two rules does to levels, members and turnover."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

import numpy as np

from indexsmith.batch.running import Task, run_tasks
from indexsmith.calculation.basket.records import Chained, Valued
from indexsmith.calculation.basket.scopes.members import Members
from indexsmith.calculation.figures import engine_for
from indexsmith.calculation.job import Job
from indexsmith.calculation.records import Published
from indexsmith.checks import CheckedMarket
from indexsmith.days import LAST_DAY, Day, iso, to_date
from indexsmith.errors import DataError, IndexsmithError
from indexsmith.exact import Num, fixed


@dataclass(frozen=True)
class Effect:
    """Two rules on the same data, over the days on which both have a level."""

    variant: str
    levels: tuple[tuple[date, Decimal, Decimal], ...]
    """Each day, with the old level and the new."""
    members: tuple[tuple[date, tuple[str, ...], tuple[str, ...]], ...]
    """Each close after which the portfolios differ in a new way: the ids in the old alone, and in the new."""
    turnover: tuple[float, float] | None
    """Of the old and the new: the fractions of the portfolio that are bought, summed. None without one."""


@dataclass
class SeriesHistory:
    """The history of one series."""

    variant: str
    levels: dict[Day, Decimal] = field(default_factory=dict)
    portfolios: dict[Day, frozenset[str]] = field(default_factory=dict)
    bought: list[tuple[Day, float]] = field(default_factory=list)


def series_history(jobs: Sequence[Job], checked: CheckedMarket, until: Day | None) -> SeriesHistory:
    """That of the last of `jobs`. The others are those that it follows."""
    *parents, job = jobs
    levels = {}
    for key, outcome in run_tasks([Task(parent, until, clipped=True) for parent in parents], checked):
        if isinstance(outcome, IndexsmithError):
            raise outcome
        levels[key] = outcome.levels
    found, engine = SeriesHistory(job.series.variant), engine_for(job, checked.market_for(job), None, levels)
    held: Members | None = None
    for record in engine.advance(min(engine.last_day(), LAST_DAY if until is None else until)):
        if isinstance(record, Published):
            for row, day in enumerate(record.days.tolist()):
                found.levels[day] = Decimal(fixed(record.levels.exact(row), record.places))
        elif isinstance(record, Valued):
            held = record.scope
        elif isinstance(record, Chained):
            after = _weights(record.scope)
            if held and record.reason != "start":
                before = _weights(held)
                bought = sum(max(weight - before.get(id_, 0), 0) for id_, weight in after.items())
                found.bought.append((record.day, bought))
            found.portfolios[record.day], held = frozenset(after), record.scope
    return found


def _weights(scope: Members) -> dict[str, float]:
    """On the last day of a scope."""
    weights = np.atleast_2d(Num.of(scope.context.rules.weight.evaluate(scope)).value)[-1]
    ids = scope.context.market.instruments.labels(scope.ids).tolist()
    return dict(zip(ids, np.broadcast_to(weights, scope.size).tolist(), strict=True))


def effect(old: SeriesHistory, new: SeriesHistory) -> Effect:
    if not (days := sorted(old.levels.keys() & new.levels.keys())):
        spans = [f"{iso(min(each.levels))} to {iso(max(each.levels))}" for each in (old, new) if each.levels]
        cause = f"the two have no day in common: their levels run from {' and from '.join(spans)}."
        raise DataError(cause, "Start both on one day with --start and --level.")
    variant = new.variant if old.variant == new.variant else f"{old.variant} against {new.variant}"
    levels = tuple((to_date(day), old.levels[day], new.levels[day]) for day in days)
    if not (old.portfolios and new.portfolios):
        return Effect(variant, levels, (), None)
    members = []
    last: tuple[tuple[str, ...], ...] = ((), ())
    for day in sorted({days[0], *(day for each in (old, new) for day in each.portfolios)}):
        if days[0] <= day <= days[-1]:
            was, now = _held(old, day), _held(new, day)
            if (apart := (tuple(sorted(was - now)), tuple(sorted(now - was)))) != last:
                members.append((to_date(day), *apart))
            last = apart
    first, second = (sum(x for day, x in each.bought if days[0] < day <= days[-1]) for each in (old, new))
    return Effect(variant, levels, tuple(members), (first, second))


def _held(series: SeriesHistory, day: Day) -> frozenset[str]:
    days = list(series.portfolios)
    return series.portfolios[days[bisect_right(days, day) - 1]]
