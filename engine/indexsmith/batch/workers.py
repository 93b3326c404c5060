"""Other processes to calculate on: local ones, or the workers of a cluster."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from importlib.util import find_spec

from indexsmith.batch.running import Task, Workers
from indexsmith.checks import CheckedMarket
from indexsmith.errors import UsageError


def workers_for(
    checked: CheckedMarket, tasks: Sequence[Task], jobs: int, scheduler: str | None
) -> AbstractContextManager[Workers | None]:
    """The workers that the options ask for; None to calculate in this process."""
    if jobs < 1:
        raise UsageError(f"the work cannot be spread over {jobs} processes.", "Give --jobs 1 or more.")
    if scheduler:
        if jobs > 1:
            raise UsageError("--jobs and --scheduler do not go together.", "Give one of them.")
        if not find_spec("distributed"):
            remedy = "Install the extra `indexsmith[cluster]`, or run `pip install distributed`."
            raise UsageError("--scheduler needs dask.distributed.", remedy)
        from indexsmith.batch.cluster import cluster

        return cluster(checked.market, scheduler)
    if (count := min(jobs, len({task.job.key[0] for task in tasks}))) > 1:
        from indexsmith.batch.processes import local_processes

        return local_processes(checked.market, tasks, count)
    return nullcontext()
