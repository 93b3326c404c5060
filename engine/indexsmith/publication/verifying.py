"""Calculating every edition again from the store alone."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from indexsmith.batch.running import Progress, Task, run_tasks
from indexsmith.batch.workers import workers_for
from indexsmith.calculation.figures import Figures
from indexsmith.errors import DataError, Fault
from indexsmith.publication.differences import differences
from indexsmith.publication.publications import NOW
from indexsmith.publication.reports import Verified
from indexsmith.publication.revisions import Revision
from indexsmith.publication.store import Store

_SHOWN = 3  # differences of one series


def verify_store(store: Store, processes: int, scheduler: str | None, progress: Progress | None) -> Verified:
    """Raises a `DataError` with each series that does not follow from its rules and inputs."""
    database = store.database
    if (found := database.value("PRAGMA integrity_check(1)")) != "ok":
        raise database.damaged(" ".join(found.split()))
    if table := database.value("PRAGMA foreign_key_check"):
        raise database.damaged(f"its table `{table}` refers to a row that is gone")
    if database.rows("SELECT id FROM series EXCEPT SELECT series FROM editions WHERE closed IS NULL"):
        raise database.damaged("a series has no edition")
    current, total = store.revisions(), database.value("SELECT count(*) FROM editions")
    closings = [
        run for (run,) in database.rows("SELECT DISTINCT closed FROM editions WHERE closed ORDER BY 1")
    ]
    groups: dict[tuple[int, int], list[Revision]] = {}
    for closed in [None, *closings]:
        run = closed - 1 if closed else NOW
        for revision in (each for each in store.revisions(run).values() if each.closed == closed):
            groups.setdefault((run, revision.inputs), []).append(revision)
    outcomes = (
        faults
        for (run, _), revisions in groups.items()
        for faults in _recalculated(store, run, revisions, processes, scheduler)
    )
    failures: list[Fault] = []
    for done, faults in enumerate(outcomes, 1):
        failures += faults
        if progress:
            progress(done, total)
    if failures:
        raise DataError(failures)
    for revision in current.values():
        store.publications(revision).check_states()
    return Verified(len(current), database.value("SELECT count(*) FROM current_levels"), len(closings))


def _recalculated(
    store: Store, run: int, revisions: Sequence[Revision], processes: int, scheduler: str | None
) -> Iterator[list[Fault]]:
    """The faults of each of some editions that share their inputs, against the figures after a run."""
    every, market = store.revisions(run), store.market_of(revisions[0].inputs)
    jobs = {job.key: job for job in store.jobs(run)}
    tasks = [Task(jobs[revision.key], revision.last_day) for revision in revisions]
    parents = {key for task in tasks for key in task.job.parents}
    levels = {key: store.publications(every[key]).history(run) for key in parents}
    when = "" if run == NOW else f" as it stood before run {run + 1}"
    with workers_for(market, tasks, processes, scheduler) as workers:
        for key, outcome in run_tasks(tasks, market, workers, levels):
            if not isinstance(outcome, Figures):
                yield list(outcome.faults)
            elif found := differences(key, store.publications(every[key]).tables(run), outcome.tables):
                shown = "; ".join(map(str, found[:_SHOWN])) + (
                    f"; and {len(found) - _SHOWN:,} more" * (len(found) > _SHOWN)
                )
                cause = (
                    f"{' '.join(key)}{when} differs from its recalculation (stored -> calculated): {shown}."
                )
                yield [Fault(cause, _remedy(store), store.database.place)]
            else:
                yield []


def _remedy(store: Store) -> str:
    releases = ", ".join(name for (name,) in store.database.rows("SELECT DISTINCT engine FROM runs"))
    return (
        "If the store was altered, restore it from a backup. "
        f"If this release calculates otherwise than {releases} did, verify with that one."
    )
