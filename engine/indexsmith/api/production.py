"""Daily production: publishing to a store, reading it back, correcting it and checking it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import datetime
from os import PathLike

from indexsmith.authoring.rule_warnings import warnings_of_own_rules
from indexsmith.batch.data_source import DataSource, open_tables
from indexsmith.batch.planning import Date, Level, Starts, Variants, chosen_series, day_of, opening, plan
from indexsmith.batch.results import Results
from indexsmith.batch.running import Progress, Task
from indexsmith.batch.workers import workers_for
from indexsmith.calculation.job import Job, Key
from indexsmith.days import iso
from indexsmith.errors import DataError, UsageError
from indexsmith.publication.reports import Restated, RunReport, Verified
from indexsmith.publication.restating import Restating
from indexsmith.publication.revisions import Revision
from indexsmith.publication.running import Run
from indexsmith.publication.runs import text_for_record
from indexsmith.publication.store import WAIT, open_store
from indexsmith.publication.timestamps import moment_of
from indexsmith.publication.update import Update, scaled_on
from indexsmith.publication.verifying import verify_store
from indexsmith.rulebook import RuleLoader, RuleNames


def run(
    rules: RuleNames | None,
    data: DataSource,
    store: str | PathLike[str],
    date: Date,
    *,
    variant: Variants = None,
    start: Date | None = None,
    level: Level | None = None,
    starts: Starts | None = None,
    final: bool = False,
    wait: float = WAIT,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> RunReport:
    """Publish every day that a store still lacks, up to a date.

    An index that fails or waits for data does not stop the others, and raises nothing: the report has it, and
    its `check()` raises. Arguments that are not described here are those of `calc`.

    Args:
        store: The SQLite file. It is created if need be.
        date: The last day to publish.
        start: Needed only for a series' first run. Later it may be left out, but not changed.
        final: The data is complete up to `date`, so do not wait for more.
        wait: For how many seconds to wait if another process holds the store.
    """
    day, (named, planned) = day_of(date), _planned(rules, variant, start, level, starts)
    tables = open_tables(data)
    if (given := opening(start, level)) and given.day > day:
        raise UsageError(f"the start, {iso(given.day)}, lies after {iso(day)}.", "Ask for a later day.")
    with open_store(store, create=True, wait=wait) as opened, opened.database.writing():
        revisions = opened.revisions()
        planned = _with_stored_starts(planned, revisions)
        published = (revisions[job.key].last_day for job in planned if job.key in revisions)
        update = Update(
            opened, tables, planned, tables.synthetic, max([day, *published, *map(scaled_on, planned)])
        )
        with workers_for(update.checked, [Task(job) for job in planned], jobs, scheduler) as workers:
            report = Run(update, planned, named, day, final, progress).execute(workers)
    return replace(report, warnings=(*warnings_of_own_rules(job.series for job in planned), *report.warnings))


def restate(
    rules: RuleNames | None,
    data: DataSource,
    store: str | PathLike[str],
    first: Date,
    reason: str,
    *,
    variant: Variants = None,
    start: Date | None = None,
    level: Level | None = None,
    starts: Starts | None = None,
    dry_run: bool = False,
    wait: float = WAIT,
    jobs: int = 1,
    scheduler: str | None = None,
) -> Restated:
    """Publish corrected figures, also for the indices in the store that follow. The old ones are kept.

    Nothing is written if any series fails. Arguments that are not described here are those of `run`.

    Args:
        first: The first day that may change. It is an error if an earlier figure would.
        reason: Why, for the record.
        start: A new start, in place of the stored one.
        dry_run: Only report the differences.
    """
    reason = text_for_record(reason, "a restatement needs a reason", "Say what was corrected.")
    day, (named, planned) = day_of(first), _planned(rules, variant, start, level, starts)
    tables = open_tables(data)
    with open_store(store, wait=wait) as opened, opened.reading() if dry_run else opened.database.writing():
        revisions = opened.revisions()
        published = [job for job in _with_stored_starts(planned, revisions) if job.key in revisions]
        if not named & revisions.keys():
            names = ", ".join(map(" ".join, sorted(named)))
            raise DataError(f"the store has no figures of {names}.", "Use `run`.", opened.database.place)
        for job in published:
            for parent in (parent for key, parent in job.parents.items() if key not in revisions):
                cause = f"{job.series} now follows {parent.series}, which the store lacks."
                raise DataError(cause, "Publish that first, with `run`.", opened.database.place)
        keys = {job.key for job in published}
        followers = (job for job in opened.jobs() if keys & {each.key for each in job.with_parents()})
        horizon = max([*(each.last_day for each in revisions.values()), *map(scaled_on, published)])
        update = Update(opened, tables, [*published, *followers], tables.synthetic, horizon)
        with workers_for(update.checked, [Task(job) for job in published], jobs, scheduler) as workers:
            return Restating(update, day, workers).execute(published, named, reason, dry_run)


def export(
    store: str | PathLike[str],
    *,
    out: str | PathLike[str] | None = None,
    as_of: datetime | Date | int | None = None,
) -> Results:
    """The figures of a store, as `calc` gives them.

    Args:
        store: The SQLite file.
        out: A folder for the output files.
        as_of: The figures as they stood at a moment, at the end of a day, or after the run of that number.
            Without a time zone it is in UTC.
    """
    moment = None if as_of is None else moment_of(as_of)
    with open_store(store) as opened:
        results = opened.results(moment)
    if out is not None:
        results.write(out)
    return results


def verify(
    store: str | PathLike[str],
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Verified:
    """Calculate every figure and state of a store again from its rules and inputs, withdrawn figures too.

    Raises a `DataError` if any differs. `jobs`, `scheduler` and `progress` are those of `calc`.
    """
    with open_store(store) as opened, opened.reading():
        return verify_store(opened, jobs, scheduler, progress)


def _planned(
    rules: RuleNames | None, variant: Variants, start: Date | None, level: Level | None, starts: Starts | None
) -> tuple[set[Key], list[Job]]:
    """The series asked for, and the jobs of those and their parents."""
    loader = RuleLoader()
    asked = chosen_series(loader.load(rules), variant)
    return {series.key for series in asked}, plan(loader, asked, opening(start, level), starts)


def _with_stored_starts(planned: Iterable[Job], revisions: Mapping[Key, Revision]) -> list[Job]:
    jobs: dict[Key, Job] = {}
    for job in planned:
        stored = revisions[job.key].opening if job.key in revisions else None
        jobs[job.key] = Job(job.series, job.opening or stored, {key: jobs[key] for key in job.parents})
    return list(jobs.values())
