"""The daily run: make sure that what is published still holds, then publish the days that are missing."""

from __future__ import annotations

from collections.abc import Sequence, Set
from dataclasses import replace
from datetime import date
from decimal import Decimal, InvalidOperation

from indexsmith.batch.running import (
    Outcome,
    Progress,
    Task,
    Workers,
    extended,
    generation,
    period_of,
    run_tasks,
)
from indexsmith.calculation.figures import Figures
from indexsmith.calculation.job import Job, Key
from indexsmith.checks import Period
from indexsmith.days import NO_DAY, Day, iso, to_date, to_day
from indexsmith.errors import Fault, IndexsmithError
from indexsmith.market.series import History
from indexsmith.publication.arrival import Arrival, calculated_up_to
from indexsmith.publication.changes import Change
from indexsmith.publication.differences import Difference
from indexsmith.publication.reports import RunReport, SeriesReport, Status
from indexsmith.publication.update import (
    MOST_CHANGES,
    Calculated,
    Update,
    first_restated,
    likeliest,
    restate_command,
    scaled_on,
    start_in_words,
)


class Run:
    """`jobs` are the series `named` and their parents. `final` vouches that all data up to `day` is there."""

    def __init__(
        self,
        update: Update,
        jobs: Sequence[Job],
        named: Set[Key],
        day: Day,
        final: bool,
        progress: Progress | None,
    ) -> None:
        self._update, self._jobs, self._day, self._progress = update, jobs, day, progress
        self._named = named
        self._arrival = None if final else Arrival(update.checked)
        self._failed: dict[Key, tuple[Fault, ...]] = {}
        self._waiting: dict[Key, Fault] = {}
        self._held: set[Key] = set()
        """Those that have failed or wait only because another variant of their index does."""
        self._confirmed: list[Calculated] = []
        self._accepted: dict[str, None] = {}
        self._new: dict[Key, Calculated] = {}
        self._warnings: list[Fault] = []
        self._periods: list[Period] = []
        self._done = 0

    def execute(self, workers: Workers | None) -> RunReport:
        levels = self._update.levels(self._jobs)
        for depth in sorted(set(map(generation, self._jobs))):
            jobs = [job for job in self._jobs if generation(job) == depth]
            self._confirm([job for job in jobs if self._may_go_on(job)], workers, levels)
            self._advance([job for job in jobs if job.key not in self._failed], workers, levels)
        new = [self._new[job.key] for job in self._jobs if job.key in self._new]
        blamed = {fault.cause.removesuffix(".") for faults in self._failed.values() for fault in faults}
        accepted, run = tuple(each for each in self._accepted if each not in blamed)[:MOST_CHANGES], None
        if calculated := [*self._confirmed, *new]:
            run = self._update.write("run", {"date": iso(self._day), "accepted": accepted}, calculated)
        self._warnings += (fault for each in new for fault in each.figures.warnings)
        warnings = dict.fromkeys([*self._update.checked.warnings(self._periods), *self._warnings])
        self._update.revisions = self._update.store.revisions()
        return RunReport(
            to_date(self._day), run, tuple(map(self._report, self._jobs)), tuple(warnings), accepted
        )

    def _may_go_on(self, job: Job) -> bool:
        revision = self._update.revisions.get(job.key)
        if parent := next((parent for key, parent in job.parents.items() if key in self._failed), None):
            cause, remedy = f"{job.series}: it follows {parent.series}, which failed.", "Mend that first."
            if job.opening and not parent.opening and parent.key not in self._update.revisions:
                remedy += f" If it lacks a start, add --start-of {':'.join(parent.key)} DATE LEVEL."
            self._failed[job.key] = (Fault(cause, remedy),)
        elif revision and revision.opening != job.opening:
            old, new = map(start_in_words, (revision.opening, job.opening))
            remedy = "Leave out the start, or publish anew from it with `indexsmith restate`."
            self._failed[job.key] = (Fault(f"{job.series}: its stored start is {old}, not {new}.", remedy),)
        return job.key not in self._failed

    # What is published

    def _confirm(self, jobs: Sequence[Job], workers: Workers | None, levels: dict[Key, History]) -> None:
        """Calculate again whatever a change may have touched."""
        update = self._update
        changes = {job.key: update.changes(job) for job in jobs if job.key in update.revisions}
        tasks = {
            job.key: update.again(job, min(change.since for change in changes[job.key]))
            for job in jobs
            if changes.get(job.key)
        }
        for key, outcome in run_tasks(list(tasks.values()), update.checked, workers, levels):
            if not isinstance(outcome, Figures):
                self._failed[key] = (*(each.fault() for each in likeliest(changes[key], ())), *outcome.faults)
            elif found := update.differences(again := Calculated(tasks[key], outcome)):
                self._failed[key] = _changed(again.task.job, changes[key], found)
            else:
                self._confirmed.append(again)
                self._accepted |= dict.fromkeys(change.cause for change in changes[key][:MOST_CHANGES])

    # What is missing

    def _advance(self, jobs: Sequence[Job], workers: Workers | None, levels: dict[Key, History]) -> None:
        tasks: dict[Key, Task] = {}
        confirmed = {each.figures.key: each.figures.state for each in self._confirmed}
        for job in jobs:
            try:
                until = self._until(job)
            except IndexsmithError as error:
                self._failed[job.key] = tuple(fault.about(str(job.series)) for fault in error.faults)
                continue
            if until < job.first_day or until <= (last := self._last_day(job.key)):
                self._step()
            elif last == NO_DAY:
                tasks[job.key] = Task(job, until)
            else:
                tasks[job.key] = Task(job, until, confirmed.get(job.key) or self._update.state(job.key))
        for key, outcome in run_tasks(list(tasks.values()), self._update.checked, workers, levels):
            self._periods.append(period_of(tasks[key], outcome))
            if figures := self._settled(tasks[key], outcome, levels):
                self._new[key] = Calculated(tasks[key], figures)
            self._step()
        for key in [key for key in tasks if key in self._new and key in self._named]:
            self._keep_in_step(tasks[key], levels)
        for key in self._new.keys() & tasks.keys() & {key for job in self._jobs for key in job.parents}:
            levels[key] = extended(levels.get(key), self._new[key].figures.levels)

    def _keep_in_step(self, task: Task, levels: dict[Key, History]) -> None:
        """An index's day is all or nothing: a variant goes no further than one that has failed or waits."""
        key, name = task.job.key, task.job.series
        others = self._named - self._held
        variants = [job for job in self._jobs if job.key[0] == key[0] and job.key in others]
        if failed := next((job for job in variants if job.key in self._failed), None):
            cause = f"{name}: it is published together with {failed.key[1]}, which failed."
            self._failed[key] = (Fault(cause, "Mend that first, or choose the others with --variant."),)
            self._held.add(key)
            del self._new[key]
            return
        waiting = (job for job in variants if job.key in self._waiting)
        reached = {job.key[1]: max(self._last_day(job.key), job.first_day - 1) for job in waiting}
        if reached and (last := min(reached.values())) < self._last_day(key):
            slowest = min(reached, key=reached.__getitem__)
            self._waiting[key] = Fault(f"{name}: it is published together with {slowest}, which waits.")
            self._held.add(key)
            del self._new[key]
            if figures := calculated_up_to(task, last, self._update.market, levels):
                self._new[key] = Calculated(task, figures)

    def _until(self, job: Job) -> Day:
        """The last day to calculate."""
        if self._day < job.first_day:
            self._warnings.append(Fault(f"{job.series}: it does not start until {iso(job.first_day)}."))
            return NO_DAY
        starts = (
            day for day in (job.first_day, scaled_on(job)) if day <= self._day
        )  # they may be closed days
        due = max(job.series.methodology.calendar.on_or_before(self._day), *starts)
        if not self._arrival or due <= self._last_day(job.key):
            return due
        until, fault = self._arrival.reach(
            job, due, {k: self._last_day(k) for k in job.parents if k in self._waiting}
        )
        if fault:
            self._waiting[job.key] = fault
        return until

    def _settled(self, task: Task, outcome: Outcome, levels: dict[Key, History]) -> Figures | None:
        """The figures that may be published."""
        try:
            if shortfall := self._arrival and self._arrival.shortfall(task, outcome, levels):
                self._waiting[task.job.key] = shortfall.fault
                return shortfall.figures
        except IndexsmithError as error:
            outcome = error
        if isinstance(outcome, Figures):
            return outcome
        self._failed[task.job.key] = outcome.faults
        return None

    def _last_day(self, key: Key) -> Day:
        if key in self._new:
            return to_day(self._new[key].figures.state["day"])
        return self._update.revisions[key].last_day if key in self._update.revisions else NO_DAY

    def _step(self) -> None:
        self._done += 1
        if self._progress:
            self._progress(self._done, len(self._jobs))

    def _report(self, job: Job) -> SeriesReport:
        key, update = job.key, self._update
        days = len(self._new[key].figures.levels.days) if key in self._new else 0
        status: Status = "published" if key in self._new else "current"
        report = SeriesReport(*key, status, days, None, None, None, ())
        if last := key in update.revisions and update.publications(key).last_level():
            try:
                report = replace(
                    report, date=date.fromisoformat(last[0]), level=Decimal(last[1]), label=last[2]
                )
            except (ValueError, TypeError, InvalidOperation):
                raise update.store.database.damaged(f"a level of {job.series} cannot be read") from None
        if key in self._failed:
            return replace(report, status="failed", faults=self._failed[key])
        return (
            replace(report, status="waiting", faults=(self._waiting[key],))
            if key in self._waiting
            else report
        )


def _changed(job: Job, changes: Sequence[Change], found: Sequence[Difference]) -> tuple[Fault, ...]:
    first = first_restated(job, found)
    cause = (
        f"{job.series}: what its published figures rest on has changed, and {len(found):,} of them would "
        f"differ, such as {found[0]}."
    )
    remedy = (
        f"Undo the change, or publish the correction: `{restate_command(job, first)}`, "
        "with the same --data and --store. Add --dry-run to see the differences first."
    )
    return (*(change.fault() for change in likeliest(changes, found)), Fault(cause, remedy))
