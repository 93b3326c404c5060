"""The calculated figures that a site shows, series by series."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from indexsmith.batch.results import Results
from indexsmith.calculation.job import Key
from indexsmith.days import Day
from indexsmith.exact import Floats, Ints


@dataclass(frozen=True)
class Restated:
    """One correction of a series' published figures."""

    key: Key
    made: str
    first: Day
    reason: str


@dataclass(frozen=True, eq=False)
class Levels:
    days: Ints
    values: Floats
    lines: Sequence[bytes]
    """As `levels.csv` has them."""

    @property
    def last(self) -> str:
        """The last level, with its published places."""
        whole, point, part = self.lines[-1].split(b",")[3].decode().partition(".")
        return f"{int(whole):,}{point}{part}"


@dataclass(frozen=True, eq=False)
class Figures:
    results: Results
    synthetic: bool
    names: Mapping[str, str] = field(default_factory=dict)
    """Of the instruments, by id."""
    restatements: Sequence[Restated] = ()
    factsheets: Mapping[str, str] = field(default_factory=dict)
    """The page of each index, by its id."""
    _tables: dict[str, dict[Key, pa.Table]] = field(default_factory=dict)

    @cached_property
    def levels(self) -> dict[Key, Levels]:
        table, lines = self.results.levels, self.results.csv("levels").encode().splitlines(keepends=True)[1:]
        days, values = table["date"].cast(pa.int32()).to_numpy(), table["level"].to_numpy()
        return {key: Levels(days[rows], values[rows], lines[rows]) for key, rows in _series(table)}

    @property
    def last_day(self) -> Day | None:
        return max((int(each.days[-1]) for each in self.levels.values()), default=None)

    def table(self, name: str, key: Key) -> pa.Table | None:
        """The rows of one series in an output table."""
        if name not in self._tables:
            whole = getattr(self.results, name)
            self._tables[name] = {each: whole[rows] for each, rows in _series(whole)}
        return self._tables[name].get(key)

    def portfolio(self, key: Key) -> list[dict[str, Any]]:
        """The members after the last change of the portfolio, the heaviest first."""
        if (table := self.table("constituents", key)) is None:
            return []
        last = table.filter(pc.equal(table["date"], table["date"][-1])).to_pylist()
        # A day may have several portfolios, one after the other and each in order of id. The last one holds.
        start = max((n for n in range(1, len(last)) if last[n]["id"] <= last[n - 1]["id"]), default=0)
        return sorted(last[start:], key=lambda row: -row["weight"])


def _series(table: pa.Table) -> Iterator[tuple[Key, slice]]:
    """The rows of each series, which lie together."""
    if not len(table):
        return
    index, variant = table["index"], table["variant"]
    differs = pc.or_(pc.not_equal(index[1:], index[:-1]), pc.not_equal(variant[1:], variant[:-1]))
    starts = [0, *(np.flatnonzero(differs.to_numpy()) + 1).tolist()]
    for start, end in zip(starts, [*starts[1:], len(table)], strict=True):
        yield (index[start].as_py(), variant[start].as_py()), slice(start, end)
