"""Levels during the day."""

from __future__ import annotations

import gc
import warnings
from collections.abc import Callable, Iterable, Iterator
from os import PathLike
from pathlib import Path
from typing import Literal

from indexsmith.batch.data_source import DataSource, open_tables
from indexsmith.batch.planning import Date, Level, Starts, Variants, chosen_series, day_of, given_start, plan
from indexsmith.checks import load_market
from indexsmith.errors import Fault
from indexsmith.live.diagnostics import Diagnostics
from indexsmith.live.opening import (
    Progress,
    catch_up,
    latest_prices_for,
    live_jobs,
    open_publishers,
    stored_progress,
)
from indexsmith.live.options import LiveOptions
from indexsmith.live.publisher import LiveLevel
from indexsmith.live.session import Session
from indexsmith.live.streams import AppendedLines
from indexsmith.publication import open_store
from indexsmith.rulebook import RuleLoader, RuleNames

__all__ = ["LiveLevel", "publish_live"]


def publish_live(
    rules: RuleNames | None,
    data: DataSource,
    date: Date,
    ticks: Iterable[str],
    *,
    store: str | PathLike[str] | None = None,
    variant: Variants = None,
    start: Date | None = None,
    level: Level | None = None,
    starts: Starts | None = None,
    wall_clock: bool = False,
    hold_unchecked: bool = False,
    commands: str | PathLike[str] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    jobs: int = 1,
    warn: Callable[[Fault], None] | None = None,
) -> Iterator[LiveLevel]:
    """Open a day from the last close, and return its levels as the ticks bring them out.

    A bad tick never stops the levels. Nor does a series that fails, unless all do: its fault is raised after
    the last level of the others. A feed without a single readable tick ends with an error.

    Args:
        rules: Ids of the catalogue, paths of rule files, or folders of them. None is the whole catalogue.
        data: The data folder. Closes of `date` and later are not read.
        date: The day.
        ticks: Lines of `time,id,price`, such as an open file.
        store: The store to take the last close from, and to record resets and inclusion prices in.
        variant: Only these variants.
        start: The close at which the indices are taken over, in place of their base dates.
        level: Their level at that close.
        starts: A date and a level by `index` or `index:variant`, for parents too.
        wall_clock: Publish when an interval has ended by the clock, even if no later tick has come.
        hold_unchecked: Keep the label `U` until the level is confirmed or comes back.
        commands: A file to which an operator appends commands. It is read before each interval's levels.
        decimal: The decimal mark of the prices, where the first ticks do not show it.
        jobs: The most local processes in which to calculate the histories that the store lacks.
        warn: Called with each warning as it arises. Without it they are Python warnings.
    """
    loader, day, path = RuleLoader(), day_of(date), None if store is None else Path(store)
    diagnostics = Diagnostics(day, path, warn or (lambda fault: warnings.warn(str(fault), stacklevel=2)))
    appended = None if commands is None else AppendedLines(Path(commands))
    asked = chosen_series(loader.load(rules), variant)
    planned = plan(loader, asked, given_start(start, level), starts)
    tables, progress = open_tables(data), Progress(live_jobs(planned, asked, day, diagnostics))
    if not progress.jobs:
        return iter(())
    of_the_day = load_market(tables, progress.jobs, day)
    for error in dict.fromkeys(error for job in progress.jobs for error in of_the_day.errors_for(job)):
        if error.table == "suspensions" and error.day == day:  # an earlier error stops the series
            diagnostics.report(error)
    folder = of_the_day.market
    if path:
        if not path.exists():
            diagnostics.report(
                Fault(f"there is no store `{path}` yet, so one is made and the history is calculated.")
            )
        with open_store(path, create=True) as opened:
            progress, tables = (
                stored_progress(progress.jobs, day, opened, diagnostics),
                opened.with_observations(tables),
            )
    checked = load_market(tables, progress.jobs, day - 1, ahead=day)
    catch_up(progress, checked, diagnostics, jobs)
    market = checked.market
    options = LiveOptions(
        market, folder, day, latest_prices_for(progress.jobs, tables, diagnostics), diagnostics
    )
    publishers = open_publishers(progress, market, day, options, diagnostics, hold_unchecked)
    if not any(publisher.times for publisher in publishers):
        diagnostics.raise_failures()
        return iter(())
    lines = ticks.splitlines() if isinstance(ticks, str) else ticks
    session = Session(
        day, publishers, options, diagnostics, wall_clock=wall_clock, decimal=decimal, commands=appended
    )
    return _without_pauses(session.run(lines))


def _without_pauses(levels: Iterator[LiveLevel]) -> Iterator[LiveLevel]:
    """A collection of garbage that went through all that the opening has built would hold up an interval."""
    was_frozen = gc.get_freeze_count()
    gc.freeze()
    try:
        yield from levels
    finally:
        if not was_frozen:
            gc.unfreeze()
