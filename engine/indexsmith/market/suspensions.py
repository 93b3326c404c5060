"""The times during which a series or an option was suspended."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np

from indexsmith.market.columns import full_labels, refuse
from indexsmith.market.contracts import contract_of
from indexsmith.market.instants import DAY, NEVER, SECOND, Instant, full_instants
from indexsmith.market.market import Market
from indexsmith.readers.table import Table

Span: TypeAlias = tuple[Instant, Instant]


def suspensions(market: Market, *ids: str) -> list[Span]:
    """Those of any of `ids`, in order of their starts."""
    every = market.kept("suspensions", lambda: _read(market.tables.get("suspensions")))
    return sorted(span for id_ in ids for span in every.get(id_, ()) if span[0] // DAY <= market.horizon)


def touch(spans: list[Span], start: Instant, end: Instant) -> bool:
    return any(since < end and start < until for since, until in spans)


def _read(table: Table | None) -> dict[str, list[Span]]:
    """Of rows with the same id and start the earliest end counts, so one can be added once it is known."""
    spans: dict[str, dict[Instant, Instant]] = {}
    if table is not None:
        ids, starts = full_labels(table, "id"), full_instants(table, "from")
        ends = np.rint(table.times("to") * SECOND)
        refuse(table, ends < starts, lambda row: "the suspension ends before it begins", "Correct it.")
        ends = np.where(np.isnan(ends), NEVER, ends).astype(np.int64)
        for id_, start, end in zip(ids.tolist(), starts.tolist(), ends.tolist(), strict=True):
            own = spans.setdefault(str(contract_of(id_) or id_), {})
            own[start] = min(end, own.get(start, end))
    return {id_: list(each.items()) for id_, each in spans.items()}
