"""Running jobs in order of their dependencies. An index's variants go together, to share selections."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field
from queue import SimpleQueue
from typing import Protocol, TypeAlias

import numpy as np

from indexsmith.calculation.basket.composition import Compositions
from indexsmith.calculation.figures import Figures, calculate
from indexsmith.calculation.job import Job, Key, State
from indexsmith.checks.during_calculation import doubt_prices, doubt_series
from indexsmith.days import LAST_DAY, Day, to_day
from indexsmith.errors import DataError, Fault, IndexsmithError
from indexsmith.market.market import Market
from indexsmith.market.series import History

Outcome: TypeAlias = Figures | IndexsmithError
Progress: TypeAlias = Callable[[int, int], None]
"""Called with the number of series done, and their total."""


@dataclass(frozen=True, eq=False)
class Task:
    job: Job
    until: Day | None = None
    state: State | None = None
    clipped: bool = False
    """Stop at the last day of the data, if that comes before `until`."""


@dataclass(frozen=True, eq=False)
class TaskGroup:
    """Work for one process: some variants of one index, and the levels of the indices that they follow."""

    tasks: Sequence[Task]
    levels: Mapping[Key, History]
    span: tuple[Day, Day]
    """The days of all the tasks of a run, whose data is looked over for what is suspect."""


@dataclass(frozen=True, eq=False)
class Done:
    outcomes: Sequence[tuple[Key, Outcome]]
    warnings: Sequence[Fault]
    """About the data."""
    used: Mapping[str, set[tuple[str, str]]] = field(default_factory=dict)
    """What has been read of the tables."""


class Workers(Protocol):
    """Somewhere else than this process to run `work`. They hold the market."""

    def submit(self, task_group: TaskGroup) -> Future[Done]: ...


def work(market: Market, task_group: TaskGroup) -> Done:
    shared: Compositions | None = {} if len(task_group.tasks) > 1 else None
    outcomes: list[tuple[Key, Outcome]] = []
    for task in task_group.tasks:
        try:
            figures = calculate(
                task.job, market, task.until, task.state, task_group.levels, shared, clipped=task.clipped
            )
            outcomes.append((task.job.key, figures))
        except IndexsmithError as error:
            outcomes.append((task.job.key, error))
    if any(isinstance(outcome, Figures) for _, outcome in outcomes):
        if task_group.tasks[0].job.series.methodology.kind == "basket":
            market.warn(market.kept(task_group.span, lambda: doubt_prices(market, *task_group.span)))
        else:
            market.warn(market.kept("doubts", lambda: doubt_series(market)))
    return Done(outcomes, tuple(market.warnings), market.tables.used())


def run_tasks(
    tasks: Sequence[Task], market: Market, workers: Workers | None = None, earlier: Mapping[Key, History] = {}
) -> Iterator[tuple[Key, Outcome]]:
    """Each task's figures or fault, as they are ready. A series whose parent has failed fails too.

    `earlier` has the levels that parents published before their tasks' days.
    """
    waiting: dict[tuple[int, str], list[Task]] = {}
    for task in tasks:
        waiting.setdefault((generation(task.job), task.job.key[0]), []).append(task)
    followed = {key for task in tasks for key in task.job.parents}
    levels, open_, failed = dict(earlier), {task.job.key for task in tasks}, set[Key]()
    running, finished = 0, SimpleQueue[Future[Done]]()
    firsts = (to_day(task.state["day"]) + 1 if task.state else task.job.first_day for task in tasks)
    span = (
        min(firsts, default=0),
        max((LAST_DAY if task.until is None else task.until for task in tasks), default=0),
    )

    def collect(done: Done) -> Iterator[tuple[Key, Outcome]]:
        market.warn(done.warnings)
        market.tables.note_used(done.used)
        for key, outcome in done.outcomes:
            open_.discard(key)
            if not isinstance(outcome, Figures):
                failed.add(key)
            elif key in followed:
                levels[key] = extended(levels.get(key), outcome.levels)
            yield key, outcome

    while waiting or running:
        for name, group in list(waiting.items()):
            if any(key in open_ for task in group for key in task.job.parents):
                continue
            del waiting[name]
            orphans = [task for task in group if failed & task.job.parents.keys()]
            yield from collect(Done([(task.job.key, _orphaned(task.job, failed)) for task in orphans], ()))
            ready = [task for task in group if task not in orphans]
            parents = {key: levels[key] for task in ready for key in task.job.parents if key in levels}
            task_group = TaskGroup(ready, parents, span)
            if workers:
                workers.submit(task_group).add_done_callback(finished.put)
                running += 1
            else:
                yield from collect(work(market, task_group))
        while running:
            running, done = running - 1, finished.get().result()
            yield from collect(done)
            if any(key in followed for key, _ in done.outcomes):
                break  # others may have been waiting for it


def generation(job: Job) -> int:
    """1 for a series that follows no index, and otherwise one more than its parents' highest."""
    return 1 + max(map(generation, job.parents.values()), default=0)


def extended(earlier: History | None, later: History) -> History:
    """Levels with later ones appended, which replace any of the same days."""
    if earlier is None:
        return later
    kept = earlier.before(int(later.days[0])) if len(later.days) else earlier
    days, values = np.append(kept.days, later.days), np.append(kept.values, later.values)
    return History(days, values, indicative=kept.indicative | later.indicative)


def _orphaned(job: Job, failed: set[Key]) -> DataError:
    parent, remedy = next(each for key, each in job.parents.items() if key in failed), "Mend that first."
    if job.opening and not parent.opening:
        remedy = f"If it lacks a start of its own, add --start-of {':'.join(parent.key)} DATE X."
    return DataError(f"{job.series}: it follows {parent.series}, which failed.", remedy)
