"""A calculation against a published history."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from indexsmith.api.one_series import open_series
from indexsmith.batch.data_source import DataSource
from indexsmith.batch.planning import Date, Level, Starts, given_start
from indexsmith.errors import DataError, Location
from indexsmith.importers.published import LevelHistory, frame_levels, read_levels
from indexsmith.market.series import History
from indexsmith.readers.frames import read_frame
from indexsmith.reconciliation.comparison import Comparison
from indexsmith.reconciliation.reconciling import align, coverage_warnings, reconcile
from indexsmith.rulebook import RuleNames
from indexsmith.site.comparison_page import comparison_page
from indexsmith.site.standalone import require_file, write_page


def compare(
    index: RuleNames,
    published: str | PathLike[str] | Any,
    *,
    data: DataSource | None = None,
    store: str | PathLike[str] | None = None,
    variant: str | None = None,
    column: str | None = None,
    out: str | PathLike[str] | None = None,
    start: Date | None = None,
    level: Level | None = None,
    starts: Starts | None = None,
) -> Comparison:
    """Hold an index against its published levels, and name the likely cause of each break.

    Args:
        index: An id of the catalogue, or the path of a rule file.
        published: A file of levels in any layout that `import` reads, or a data frame or series of them.
        data: A data folder to calculate the index from.
        store: A store whose levels are compared.
        variant: The variant, if not the one that the guide describes.
        column: The column of the levels, if the file has several and none is named like the variant.
        out: An HTML file for a page with the chart.
        start: With `data`, the close at which the index is taken over, in place of its base date.
        level: Its level at that close.
        starts: A date and a level by `index` or `index:variant`, for parents too.
    """
    if out is not None:
        require_file(out)
    if isinstance(published, str | PathLike):
        read, place = partial(read_levels, Path(published)), Location(str(published))
    else:
        frame = read_frame(published, "published")
        read, place = partial(frame_levels, frame), frame.place
    with open_series(index, data, store, variant, given_start(start, level), starts) as found:
        given = _chosen_levels(read, column, found.job.series.variant)
        history = History(given.days, given.values, place)
        both = align(found.job, found.history, history)
        warnings = [*found.warnings, *given.warnings, *coverage_warnings(both, history)]
        comparison = reconcile(found.job, found.market, found.levels, both, warnings)
    if out is not None:
        write_page(out, comparison_page(comparison, found.job.series, both, synthetic=found.synthetic))
    return comparison


def _chosen_levels(
    read: Callable[[str | None], LevelHistory], column: str | None, variant: str
) -> LevelHistory:
    try:
        return read(column)
    except DataError as error:
        if column is not None:
            raise
        try:
            return read(variant)
        except DataError:
            raise error from None
