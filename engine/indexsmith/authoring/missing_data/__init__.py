"""What to get next: the instruments and the days for which some rules lack data."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from indexsmith.authoring.missing_data.basket import BasketSearch
from indexsmith.authoring.missing_data.search import Search
from indexsmith.authoring.reports import MissingData
from indexsmith.checks import CheckedMarket
from indexsmith.days import Day
from indexsmith.rulebook import Series


def missing_data(
    checked: CheckedMarket, every: Iterable[Series], start: Day | None, end: Day | None
) -> list[MissingData]:
    """The ids that lack the same days are listed together, and what several indices lack is listed once."""
    ids: dict[tuple[str, MissingData], set[str]] = {}
    for series in every:
        search = BasketSearch if series.methodology.kind == "basket" else Search
        for item in search(checked, series, start, end).items():
            ids.setdefault((series.key[0], replace(item, ids=())), set()).update(item.ids)
    indices: dict[MissingData, list[str]] = {}
    for (index, item), own in ids.items():
        indices.setdefault(replace(item, ids=tuple(sorted(own))), []).append(index)
    return [replace(item, indices=tuple(names)) for item, names in indices.items()]
