"""A forecast from data that does not reach the base date."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from indexsmith.calculation.basket.engine import Basket
from indexsmith.calculation.job import Job, Start
from indexsmith.days import Day, iso
from indexsmith.errors import DataError, Fault
from indexsmith.forecasting.forecast import Forecast, foresee
from indexsmith.market.market import Market
from indexsmith.rulebook import BasketRules

_MEMORY = frozenset(("is_member", "previous_basis", "at_previous_review"))
_LEVELS = frozenset(("level", "exact_level"))


def lacks_start(job: Job, market: Market) -> bool:
    """Whether the base date lies before the prices, or after the horizon, so that it fixes no level."""
    return not job.start and not market.closes.first <= job.series.methodology.base.day <= market.horizon


def foresee_without_start(job: Job, market: Market, day: Day) -> Forecast:
    """Take the index over at its base level on a day of the data, and say what that assumes."""
    failures = []
    for start in _starts(job, market, day):
        taken_over = _taken_over(job, market, start)
        try:
            forecast = foresee(Basket(taken_over, market), day)
        except DataError as error:
            failures.append(error)
        else:
            return replace(forecast, warnings=(_caveat(forecast, start), *forecast.warnings))
    raise failures[-1]


def _taken_over(job: Job, market: Market, start: Day) -> Job:
    """The job, and each of its parents that cannot start by itself, from the close of `start`."""
    parents = {
        key: _taken_over(each, market, start) if lacks_start(each, market) else each
        for key, each in job.parents.items()
    }
    return Job(job.series, Start(start, job.series.methodology.base.level), parents)


def _starts(job: Job, market: Market, day: Day) -> Iterable[Day]:
    """The best first. A rule that remembers its members needs all the history that there is."""
    series, closes, calendar = job.series, market.closes, job.series.methodology.calendar
    rules = series.at(day)
    assert isinstance(rules, BasketRules)
    schedule, first = series.schedule(rules), calendar.on_or_after(max(closes.first, job.first_day))
    events = [schedule.previous(event, day - 1) for event in (rules.selection.at, rules.chaining.at)]
    days = [first, *events] if (rules.names | rules.functions) & _MEMORY or job.parents else [*events, first]
    return dict.fromkeys([*(each for each in days if first <= each <= closes.last), closes.last])


def _caveat(forecast: Forecast, start: Day) -> Fault:
    context, base = forecast.chained.scope.context, forecast.engine.series.methodology.base
    rules, reviewed = context.rules, partial(context.schedule.previous, context.rules.selection.at)
    cause = f"the prices do not reach the base date {iso(base.day)}, so the index is started on {iso(start)}."
    if rules.parents:
        cause += " So is any parent that has no start, so the real composition may differ."
    elif (rules.names | rules.functions) & _MEMORY:
        cause += " The rule looks at earlier members, so the real composition may differ."
    elif reviewed(forecast.chained.day) < start:
        cause += " The last review was earlier, so the real members may differ from those chosen then."
    elif reviewed(forecast.chained.day - 1) < start:
        cause += " The composition does not depend on that, but who enters and who stays does."
    else:
        cause += " The composition does not depend on that."
    if rules.weighting.count.names & _LEVELS:
        cause += " The counts depend on the level, and are only in proportion to the real ones."
    return Fault(cause, "For the index as it is published, give --store, or --start and --level.")
