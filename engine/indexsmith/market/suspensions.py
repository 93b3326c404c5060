"""The times during which a series or an option was suspended."""

from __future__ import annotations

from typing import TypeAlias

from indexsmith.market.contracts import contract_of
from indexsmith.market.instants import DAY, Instant, instants
from indexsmith.market.market import Market
from indexsmith.market.table import TypedTable

Span: TypeAlias = tuple[Instant, Instant]


def suspensions(market: Market, *ids: str) -> list[Span]:
    """Those of any of `ids`, in order of their starts."""
    every = market.cached("suspensions", lambda: _by_id(market.table_or_empty("suspensions")))
    return sorted(span for id_ in ids for span in every.get(id_, ()) if span[0] // DAY <= market.horizon)


def touch(spans: list[Span], start: Instant, end: Instant) -> bool:
    return any(since < end and start < until for since, until in spans)


def _by_id(table: TypedTable) -> dict[str, list[Span]]:
    """Of rows with the same id and start the earliest end counts, so one can be added once it is known."""
    spans: dict[str, dict[Instant, Instant]] = {}
    starts, ends = (instants(table.values(column)).tolist() for column in ("from", "to"))
    for id_, start, end in zip(table.labels("id").tolist(), starts, ends, strict=True):
        own = spans.setdefault(str(contract_of(id_) or id_), {})
        own[start] = min(end, own.get(start, end))
    return {id_: list(each.items()) for id_, each in spans.items()}
