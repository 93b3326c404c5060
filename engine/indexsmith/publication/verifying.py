"""Calculating every revision again from the store alone, and comparing its figures and its states."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from indexsmith.batch.running import Progress, Task, generation, run_tasks
from indexsmith.batch.workers import workers_for
from indexsmith.calculation.figures import Figures
from indexsmith.calculation.job import Job, State
from indexsmith.calculation.tables import HEADERS
from indexsmith.days import Day, iso
from indexsmith.errors import DataError, Fault
from indexsmith.publication import observations
from indexsmith.publication.differences import differences
from indexsmith.publication.publications import NOW
from indexsmith.publication.reports import Verified
from indexsmith.publication.revisions import Revision, this_release
from indexsmith.publication.runs import run_time
from indexsmith.publication.states import differing_keys
from indexsmith.publication.store import Store
from indexsmith.publication.update import first_restated, restate_command

_SHOWN = 3  # differences of one series


def verify_store(store: Store, processes: int, scheduler: str | None, progress: Progress | None) -> Verified:
    """Raises a `DataError` with each series that does not follow from its rules and inputs."""
    database = store.database
    _check_file(store)
    total = database.value("SELECT count(*) FROM revisions")
    closings = database.rows("SELECT DISTINCT closed FROM revisions WHERE closed ORDER BY 1")
    groups: dict[tuple[int, int], list[Revision]] = {}
    for closed in [None, *(run for (run,) in closings)]:
        run = closed - 1 if closed else NOW
        for revision in (each for each in store.revisions(run).values() if each.closed == closed):
            groups.setdefault((run, revision.inputs), []).append(revision)
    recalculations = (
        each
        for (run, _), revisions in groups.items()
        for each in _recalculate(store, run, revisions, processes, scheduler)
    )
    errors: list[Fault] = []
    warnings: list[Fault] = []
    for done, each in enumerate(recalculations, 1):
        # What an earlier release got wrong stays in the record after it has been restated.
        is_history = each.revision.closed and each.revision.is_of_another_release
        (warnings if is_history else errors).extend(each.faults())
        if progress:
            progress(done, total)
    if errors:
        raise DataError(errors)
    levels = database.value("SELECT count(*) FROM current_levels")
    return Verified(len(store.revisions()), levels, len(closings), tuple(warnings), tuple(store.approvals()))


def _check_file(store: Store) -> None:
    """All that a run relies on and that no calculation gives."""
    database = store.database
    if (found := database.value("PRAGMA integrity_check(1)")) != "ok":
        raise database.damaged(" ".join(found.split()))
    if table := database.value("PRAGMA foreign_key_check"):
        raise database.damaged(f"its table `{table}` refers to a row that is gone")
    if database.rows("SELECT id FROM series EXCEPT SELECT series FROM revisions WHERE closed IS NULL"):
        raise database.damaged("a series has no revision")
    for (time,) in database.rows("SELECT time FROM runs"):
        run_time(database, time)
    observations.recorded(database)
    store.holds.gate_is_on()
    store.holds.waiting()


@dataclass(eq=False)
class _Recalculation:
    """One revision as it stood after `run`. It is calculated in stages, which end at its stored states."""

    store: Store
    run: int
    revision: Revision
    job: Job
    _tables: list[Mapping[str, bytes]] = field(default_factory=list)
    _state: State | None = None
    _failure: Sequence[Fault] = ()
    _wrong_state: str = ""

    def __post_init__(self) -> None:
        self._publications, last = self.store.publications(self.revision), self.revision.last_day
        self._stages: list[Day] = [last] if self.revision.closed else self._publications.state_days()
        if self._stages[-1:] != [last]:
            self._wrong_state = f"the store lacks the state of {self.job.series} on {iso(last)} as its last."
            self._stages = [*(day for day in self._stages if day < last), last]

    def next_task(self) -> Task | None:
        return Task(self.job, self._stages[0], self._state) if self._stages else None

    def add(self, figures: Figures) -> None:
        day, self._state = self._stages.pop(0), figures.state
        self._tables.append(figures.tables)
        if self.revision.closed or self._wrong_state:
            return
        stored = self._publications.state_before(day + 1) or {}
        if keys := differing_keys(stored, figures.state, common_only=self.revision.is_of_another_release):
            self._wrong_state = (
                f"the state of {self.job.series} on {iso(day)} differs from its recalculation "
                f"in `{'`, `'.join(keys)}`."
            )

    def fail(self, faults: Sequence[Fault]) -> None:
        self._failure, self._stages = faults, []

    def faults(self) -> list[Fault]:
        place, job = self.store.database.place, self.job
        name = str(job.series) + ("" if self.run == NOW else f" as it stood before run {self.run + 1}")
        if self._failure:
            cause = f"{name} cannot be calculated again from the store."
            return [*self._failure, Fault(cause, self._remedy(job.first_day), place)]
        tables = {table: b"".join(stage[table] for stage in self._tables) for table in HEADERS}
        if found := differences(job.key, self._publications.tables(self.run), tables):
            shown = "; ".join(map(str, found[:_SHOWN]))
            if len(found) > _SHOWN:
                shown += f"; and {len(found) - _SHOWN:,} more"
            cause = f"{name} differs from its recalculation (stored -> calculated): {shown}."
            return [Fault(cause, self._remedy(first_restated(job, found)), place)]
        return [Fault(self._wrong_state, self._remedy(job.first_day), place)] if self._wrong_state else []

    def _remedy(self, first: Day) -> str:
        revision = self.revision
        command = f"`{restate_command(self.job, first)}`, with --data and --store"
        if not revision.is_of_another_release:
            other_way = "" if revision.closed else f", or publish anew: {command}"
            return f"The store seems to have been altered. Restore it from a backup{other_way}."
        origin = f"It was calculated by release {revision.release}, and this is {this_release()}."
        if revision.closed:
            return f"{origin} It has been restated since, so nothing need be done."
        return f"{origin} Unless the store was altered, publish the correction: {command}."


def _recalculate(
    store: Store, run: int, revisions: Sequence[Revision], processes: int, scheduler: str | None
) -> Iterator[_Recalculation]:
    """Some revisions that share their inputs, each as soon as it is complete."""
    every, jobs = store.revisions(run), {job.key: job for job in store.jobs(run)}
    checked = store.market_of(revisions[0].inputs, [jobs[each.key] for each in revisions])
    open_ = {each.key: _Recalculation(store, run, each, jobs[each.key]) for each in revisions}
    parents = {parent for key in open_ for parent in jobs[key].parents}
    levels = {key: store.publications(every[key]).history(run) for key in parents}
    with workers_for(checked, [Task(jobs[key]) for key in open_], processes, scheduler) as workers:
        # A follower is compared on the stored levels of its parents, so the generations go one by one.
        for depth in sorted({generation(jobs[key]) for key in open_}):
            group = [each for each in open_.values() if generation(each.job) == depth]
            while tasks := [task for each in group if (task := each.next_task())]:
                for key, outcome in run_tasks(tasks, checked, workers, levels):
                    if isinstance(outcome, Figures):
                        open_[key].add(outcome)
                    else:
                        open_[key].fail(outcome.faults)
                    if not open_[key].next_task():
                        yield open_[key]
