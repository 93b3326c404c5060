"""Making sure that what is published still holds, after a change to its release, its rules or its inputs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from indexsmith.batch.running import Workers, run_tasks
from indexsmith.calculation.figures import Figures
from indexsmith.calculation.job import Job, Key
from indexsmith.errors import Fault
from indexsmith.market.series import History
from indexsmith.publication.changes import Change
from indexsmith.publication.differences import Difference
from indexsmith.publication.revisions import Revision
from indexsmith.publication.update import (
    MOST_CHANGES,
    Calculated,
    StoreUpdate,
    first_restated,
    likeliest,
    restate_command,
)


class Confirmation:
    def __init__(self, update: StoreUpdate) -> None:
        self._update = update
        self.confirmed: dict[Key, Calculated] = {}
        """The series that have been calculated again, with the same figures."""
        self._harmless: dict[str, None] = {}
        self._blamed: set[str] = set()

    @property
    def accepted(self) -> tuple[str, ...]:
        """Some of the changes that moved no figure of any series."""
        return tuple(each for each in self._harmless if each not in self._blamed)[:MOST_CHANGES]

    def failures(
        self, jobs: Sequence[Job], workers: Workers | None, levels: Mapping[Key, History]
    ) -> dict[Key, tuple[Fault, ...]]:
        """Calculate again whatever a change may have touched, and return the series that then differ."""
        update, failed = self._update, dict[Key, tuple[Fault, ...]]()
        changes = {job.key: update.changes(job) for job in jobs if job.key in update.revisions}
        tasks = {
            job.key: update.again(job, min(change.since for change in changes[job.key]))
            for job in jobs
            if changes.get(job.key)
        }
        for key, outcome in run_tasks(list(tasks.values()), update.checked, workers, levels):
            if not isinstance(outcome, Figures):
                failed[key] = (*(each.fault() for each in likeliest(changes[key], ())), *outcome.faults)
            elif found := update.differences(again := Calculated(tasks[key], outcome)):
                failed[key] = _changed(again.task.job, changes[key], found, update.revisions[key])
            else:
                self.confirmed[key] = again
                self._harmless |= dict.fromkeys(change.cause for change in changes[key][:MOST_CHANGES])
        self._blamed |= {fault.cause.removesuffix(".") for faults in failed.values() for fault in faults}
        return failed


def _changed(
    job: Job, changes: Sequence[Change], found: Sequence[Difference], revision: Revision
) -> tuple[Fault, ...]:
    cause = (
        f"{job.series}: what its published figures rest on has changed, and {len(found):,} of them would "
        f"differ, such as {found[0]}."
    )
    other_way = "Undo the change, or"
    if revision.is_of_another_release:
        other_way = "If the data and your own rules are unchanged, the upgrade has corrected them. Then"
    remedy = (
        f"{other_way} publish the correction: `{restate_command(job, first_restated(job, found))}`, "
        "with the same --data and --store. Add --dry-run to see the differences first."
    )
    return (*(change.fault() for change in likeliest(changes, found)), Fault(cause, remedy))
