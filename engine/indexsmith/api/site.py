"""The manual and the indices' guides, as a static site."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory

from indexsmith.batch.data_source import DataSource, open_tables
from indexsmith.batch.planning import Date, Level, Starts, chosen_series, given_start, plan
from indexsmith.batch.results import Results
from indexsmith.batch.running import Progress
from indexsmith.checks import load_market
from indexsmith.errors import Fault, UsageError
from indexsmith.rulebook import Methodology, RuleLoader, RuleNames
from indexsmith.site import origins
from indexsmith.site.building import build_project, write_project
from indexsmith.site.destination import publish, require_folder
from indexsmith.site.figures import Figures
from indexsmith.site.sources import CATALOGUE


@dataclass(frozen=True)
class Site:
    """A site that has been written."""

    page: Path
    """Its first page."""
    catalogue: Path
    """The page that lists the indices."""
    warnings: tuple[Fault, ...]


def build_site(
    rules: RuleNames | None,
    out: str | PathLike[str],
    *,
    data: DataSource | None = None,
    store: str | PathLike[str] | None = None,
    start: Date | None = None,
    level: Level | None = None,
    starts: Starts | None = None,
    markdown: bool = False,
    progress: Progress | None = None,
) -> Site:
    """Write the manual, the references, and a guide for each index and those that it follows.

    Args:
        rules: Ids of the catalogue, paths of rule files, or folders of them. None is the whole catalogue,
            or with `store` every index in it.
        out: The folder of the site. Files in it that no earlier site wrote are left as they are.
        data: A data folder to calculate the figures from. An index that fails gets a warning and no figures.
        store: A store whose published figures are shown, with the rules that they were calculated under.
        start: With `data`, the close at which the indices are taken over, in place of their base dates.
        level: Their level at that close.
        starts: A date and a level by `index` or `index:variant`, for parents too.
        markdown: Write `mkdocs.yml` and the Markdown, for another builder, in place of the HTML.
        progress: Called with the number of series calculated and their total.
    """
    if data is not None and store is not None:
        raise UsageError("the figures come from data or from a store.", "Give --data or --store, not both.")
    if data is None and (start is not None or level is not None or starts):
        raise UsageError("a start is for figures that are calculated from data.", "Give --data too.")
    require_folder(Path(out))
    loader, figures, warnings = RuleLoader(), None, list[Fault]()
    named = [] if rules is None and store is not None else loader.load(rules)
    jobs = plan(loader, chosen_series(named, None), given_start(start, level), starts)
    methodologies = _with_parents(loader, named)
    if data is not None:
        figures, warnings = origins.from_data(jobs, data, progress)
    elif store is not None:
        methodologies, figures, warnings = origins.from_store(methodologies, Path(store))
    return _write(methodologies, figures, Path(out), warnings, markdown=markdown)


def site_of(results: Results, rules: RuleNames | None, out: str | PathLike[str], *, data: DataSource) -> Site:
    """The site for `results` that have been calculated from `rules` and `data` already. Internal."""
    loader = RuleLoader()
    named = loader.load(rules)
    jobs = plan(loader, chosen_series(named, None))
    figures = origins.of_data(results, jobs, load_market(open_tables(data), jobs))
    return _write(_with_parents(loader, named), figures, Path(out), [])


def _with_parents(loader: RuleLoader, named: Sequence[Methodology]) -> list[Methodology]:
    every = list(named)
    for methodology in every:  # it grows: any variant of a parent may have parents of its own
        parents = (
            each.methodology for series in methodology.series.values() for each in loader.parents(series)
        )
        every += [parent for parent in dict.fromkeys(parents) if parent not in every]
    return every


def _write(
    methodologies: Sequence[Methodology],
    figures: Figures | None,
    out: Path,
    warnings: Sequence[Fault],
    *,
    markdown: bool = False,
) -> Site:
    with TemporaryDirectory(prefix="indexsmith-") as folder:
        project, built = Path(folder, "project"), Path(folder, "site")
        write_project(project, methodologies, figures)
        if not markdown:
            warnings = [*warnings, *build_project(project, built)]
        publish(project if markdown else built, out)
    root, suffix = (out / "docs", ".md") if markdown else (out, ".html")
    return Site(root / f"index{suffix}", (root / CATALOGUE).with_suffix(suffix), tuple(warnings))
