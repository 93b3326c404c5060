"""The day on which a basket starts, and the dates of its first composition."""

from __future__ import annotations

from collections.abc import Iterator

from indexsmith.calculation.basket.membership.composition import Dates
from indexsmith.calculation.basket.scopes.context import Context
from indexsmith.calculation.job import Job
from indexsmith.calculation.records import Warned
from indexsmith.days import Day, iso
from indexsmith.errors import DataError, Fault, Location
from indexsmith.market.closes import Closes
from indexsmith.rulebook.basket.optimisation import Optimisation


def first_day(job: Job, closes: Closes) -> Day:
    """The job's own first day, or the base date if the prices begin too late for the history before it."""
    methodology, day = job.series.methodology, job.first_day
    if _lacks_history(job, closes):
        day = methodology.base.day
    needed = day if job.start else methodology.base.day
    if day < closes.first or closes.last < methodology.calendar.on_or_before(needed):
        raise DataError(
            f"it needs prices on {iso(day if day < closes.first else needed)} to start, "
            f"but they run from {iso(closes.first)} to {iso(closes.last)}.",
            "Take it over on a day of the data with --start and --level, or with --start-of.",
            Location(closes.table.file),
        )
    return day


def _lacks_history(job: Job, closes: Closes) -> bool:
    return not job.start and job.first_day < min(closes.first, job.series.methodology.base.day)


def warnings(job: Job, closes: Closes) -> Iterator[Warned]:
    if _lacks_history(job, closes):
        cause = f"there is no history before the base date: the prices begin on {iso(closes.first)}."
        yield Warned(closes.first, Fault(cause, f"It needs them from {iso(job.first_day)}."))


def dates(job: Job, context: Context, day: Day) -> Dates:
    """A start selects and weights on its own closes.

    But one on a review day keeps the review's cutoff, and one on a chaining day the end of an optimiser's
    window, if the data reaches them.
    """
    rules, schedule = context.rules, context.schedule

    def scheduled(event: str | None, occasion: str) -> Day:
        planned = schedule.previous(event, day) if event and schedule.falls_on(occasion, day) else day
        return planned if planned >= context.market.closes.first else day

    optimised = isinstance(rules.weighting.by, Optimisation)
    fixing = scheduled(rules.weighting.fixing, rules.chaining.at) if optimised else day
    cutoff = scheduled(rules.selection.cutoff, rules.selection.at)
    return Dates(day, fixing, cutoff, initial=day == job.series.methodology.base.day)
