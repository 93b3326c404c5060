"""The whole history of some indices, in one go."""

from __future__ import annotations

from os import PathLike
from pathlib import Path

from indexsmith.authoring.rule_warnings import warnings_of_own_rules
from indexsmith.batch.planning import Date, Level, Starts, Variants, chosen_series, day_of, opening, plan
from indexsmith.batch.results import Results
from indexsmith.batch.running import Progress, Task, run_tasks
from indexsmith.batch.workers import workers_for
from indexsmith.calculation.figures import Figures
from indexsmith.calculation.job import Key
from indexsmith.errors import IndexsmithError
from indexsmith.market.market import Market
from indexsmith.readers.folder import read_folder
from indexsmith.rulebook import RuleLoader, RuleNames


def calc(
    rules: RuleNames | None,
    data: str | PathLike[str],
    *,
    out: str | PathLike[str] | None = None,
    variant: Variants = None,
    start: Date | None = None,
    level: Level | None = None,
    starts: Starts | None = None,
    to: Date | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Results:
    """Calculate indices, and those that they follow, from a data folder.

    Args:
        rules: Ids of the catalogue, paths of rule files, or folders of them. None is the whole catalogue.
        data: The data folder.
        out: A folder for the output files. Nothing is written if any series fails.
        variant: Only these variants.
        start: The close at which the indices are taken over, in place of their base dates.
        level: Their level at that close.
        starts: A date and a level by `index` or `index:variant`, for parents too.
        to: The last day, if not the last of the data.
        jobs: The number of local processes.
        scheduler: The address of a dask.distributed scheduler, whose workers then do the work.
        progress: Called with the number of series done and their total.
    """
    loader, until = RuleLoader(), None if to is None else day_of(to)
    planned = plan(loader, chosen_series(loader.load(rules), variant), opening(start, level), starts)
    market = Market(read_folder(Path(data)))
    tasks = [Task(job, until, clipped=True) for job in planned]
    figures: dict[Key, Figures] = {}
    errors: dict[Key, IndexsmithError] = {}
    with workers_for(market, tasks, jobs, scheduler) as workers:
        for key, outcome in run_tasks(tasks, market, workers):
            (figures if isinstance(outcome, Figures) else errors)[key] = outcome  # type: ignore[assignment]
            if progress:
                progress(len(figures) + len(errors), len(tasks))
    if errors:
        failures = [errors[job.key] for job in planned if job.key in errors]
        raise type(failures[0])(fault for error in failures for fault in error.faults)
    warnings = [
        *warnings_of_own_rules(job.series for job in planned),
        *sorted(market.warnings, key=str),
        *(fault for job in planned for fault in figures[job.key].warnings),
    ]
    results = Results({key: each.tables for key, each in figures.items()}, warnings)
    if out is not None:
        results.write(out)
    return results
