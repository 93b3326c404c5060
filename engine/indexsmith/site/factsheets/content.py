"""What a factsheet shows, gathered from a series' levels and its market."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from indexsmith.calculation.job import Job
from indexsmith.checks import CheckedMarket
from indexsmith.days import LAST_DAY, Day, add_months
from indexsmith.exact import Floats, Ints
from indexsmith.market.series import History
from indexsmith.rulebook import Series
from indexsmith.site.factsheets.benchmark import Benchmark, LevelsOf, usual_benchmark
from indexsmith.site.factsheets.composition import Composition, composition_at

if TYPE_CHECKING:
    from indexsmith.publication import Store


@dataclass(frozen=True, eq=False)
class Content:
    series: Series
    days: Ints
    """The last is the day of the factsheet."""
    levels: Floats
    benchmark: Benchmark | None
    composition: Composition | None
    synthetic: bool
    published_from: Day
    """The levels before this day are back-calculated. It is LAST_DAY if all are."""

    @property
    def day(self) -> Day:
        return int(self.days[-1])


def gather(
    job: Job,
    history: History,
    checked: CheckedMarket,
    levels_of: LevelsOf,
    *,
    synthetic: bool,
    store: Store | None = None,
    benchmark: Benchmark | None = None,
) -> Content:
    """The factsheet of the last day of `history`. `store` is the one that published it, if any did."""
    series, day, composition = job.series, int(history.days[-1]), None
    if series.methodology.kind == "basket":
        state = store.state_before(job.key, add_months(day, -12)) if store else None
        composition = composition_at(job, checked, day, state)
    benchmark = benchmark or usual_benchmark(series, history.days, checked.tables, levels_of)
    published_from = max(store.first_published(job.key), series.methodology.base.day) if store else LAST_DAY
    return Content(series, history.days, history.values, benchmark, composition, synthetic, published_from)
