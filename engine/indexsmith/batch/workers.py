"""Other processes to calculate on: local ones, or the workers of a cluster."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from indexsmith.batch.running import Task, Workers
from indexsmith.errors import UsageError
from indexsmith.market.market import Market


@contextmanager
def workers_for(
    market: Market, tasks: Sequence[Task], jobs: int, scheduler: str | None
) -> Iterator[Workers | None]:
    """The workers that the options ask for; None to calculate in this process."""
    if jobs < 1 or (jobs > 1 and scheduler):
        raise UsageError(
            "the work goes either to one local process or more, or to a scheduler.", "Give one of them."
        )
    if scheduler:
        from indexsmith.batch.cluster import cluster

        with cluster(market, scheduler) as workers:
            yield workers
    elif (processes := min(jobs, len({task.job.key[0] for task in tasks}))) > 1:
        from indexsmith.batch.processes import local_processes

        with local_processes(market, processes) as workers:
            yield workers
    else:
        yield None
