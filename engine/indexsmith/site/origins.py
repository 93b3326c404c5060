"""Where a site's figures come from: a data folder or a store."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from indexsmith.batch.data_source import DataSource, open_tables
from indexsmith.batch.results import Results
from indexsmith.batch.running import Progress, Task, period_of, run_tasks
from indexsmith.calculation.job import Job
from indexsmith.checks import CheckedMarket, load_market
from indexsmith.days import to_day
from indexsmith.documents import plain
from indexsmith.errors import Fault, IndexsmithError
from indexsmith.market.series import History
from indexsmith.readers.table import Tables
from indexsmith.rulebook import Methodology
from indexsmith.site.factsheets.content import gather
from indexsmith.site.factsheets.page import factsheet_page
from indexsmith.site.figures import Figures, Restated
from indexsmith.site.versions import lead_series

if TYPE_CHECKING:
    from indexsmith.publication import Store


def _names(tables: Tables) -> dict[str, str]:
    table = tables.get("instruments")
    if table is None or not (table.has("id") and table.has("name")):
        return {}
    (ids, id_texts), (names, name_texts) = table.texts("id"), table.texts("name")
    return {id_texts[a]: name_texts[b] for a, b in zip(ids, names, strict=True) if min(a, b) >= 0}


def _with_factsheets(
    figures: Figures, jobs: Sequence[Job], data_of: Callable[[Job], CheckedMarket], store: Store | None = None
) -> Figures:
    """Each index gets the factsheet of the variant that its guide describes, or else of its first."""
    histories = {key: History(each.days, each.values) for key, each in figures.levels.items()}
    pages: dict[str, str] = {}
    for job in sorted(jobs, key=lambda job: job.series is not lead_series(job.series.methodology)):
        if job.key in histories and job.key[0] not in pages:
            history, checked = histories[job.key], data_of(job)
            content = gather(job, history, checked, histories.get, synthetic=figures.synthetic, store=store)
            pages[job.key[0]] = factsheet_page(content)
    return replace(figures, factsheets=pages)


def of_data(results: Results, jobs: Sequence[Job], checked: CheckedMarket) -> Figures:
    names = _names(checked.tables) if "\n" in results.csv("chainings").rstrip() else {}
    figures = Figures(results, checked.tables.synthetic, names)
    return _with_factsheets(figures, jobs, lambda job: checked)


def from_data(
    jobs: Sequence[Job], data: DataSource, progress: Progress | None
) -> tuple[Figures, list[Fault]]:
    """Calculate all that can be. The first fault of each index that fails becomes a warning."""
    checked, tables, failed = load_market(open_tables(data), jobs), {}, dict[str, Fault]()
    tasks, periods = {job.key: Task(job, clipped=True) for job in jobs}, []
    warnings: list[Fault] = []
    for done, (key, outcome) in enumerate(run_tasks(list(tasks.values()), checked), 1):
        periods.append(period_of(tasks[key], outcome))
        if isinstance(outcome, IndexsmithError):
            fault = outcome.faults[0]
            failed.setdefault(key[0], replace(fault, cause=f"a guide lacks figures: {fault.cause}"))
        else:
            tables[key] = outcome.tables
            warnings += outcome.warnings
        if progress:
            progress(done, len(jobs))
    figures = of_data(Results(tables), jobs, checked)
    return figures, [*failed.values(), *checked.warnings(periods), *warnings]


def from_store(named: Sequence[Methodology], path: Path) -> tuple[list[Methodology], Figures, list[Fault]]:
    """The store's figures for the indices `named`, or for all that it has, and the rules behind them."""
    from indexsmith.publication import open_store

    with open_store(path) as store, store.reading():
        jobs = store.jobs()
        restated = [
            Restated(
                (each.index, each.variant), each.when.date().isoformat(), to_day(each.first), each.reason
            )
            for each in store.restatements()
        ]
        figures = Figures(store.results(), store.synthetic, _names(store.tables()), restated)
        figures = _with_factsheets(figures, jobs, store.market, store)
    stored = {job.key[0]: job.series.methodology for job in jobs}
    warnings = [
        Fault(f"the guide of {job.series} shows the rule of another variant.", "Publish them under one rule.")
        for job in jobs
        if plain(job.series.methodology.document) != plain(stored[job.key[0]].document)
    ]
    for each in named:
        if each.id not in stored:
            warnings.append(
                Fault(f"a guide lacks figures: the store has no `{each.id}`.", "Publish it with `run`.")
            )
        elif plain(each.document) != plain(stored[each.id].document):
            cause = f"the figures of `{each.id}` come from another rule, so its guide shows the stored one."
            warnings.append(Fault(cause, "Publish under the new rule first.", each.document.location))
    return [stored.get(each.id, each) for each in named] or list(stored.values()), figures, warnings
