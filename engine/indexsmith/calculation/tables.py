"""Records to the lines of the output tables."""

from __future__ import annotations

from functools import cache

import numpy as np

from indexsmith.actions import PRICE_ACTIONS
from indexsmith.calculation.basket.records import Adjusted, Chained
from indexsmith.calculation.basket.scopes import Members
from indexsmith.calculation.encoding import Decimals, Lines, cell
from indexsmith.calculation.records import Noted, Published, Record
from indexsmith.days import iso
from indexsmith.exact import Labels, Num
from indexsmith.language import Expression
from indexsmith.rulebook import BasketRules, Series

HEADERS = {
    "levels": ("date", "index", "variant", "level", "label"),
    "chainings": ("date", "index", "variant", "reason", "K", "A"),
    "constituents": ("date", "index", "variant", "id", "price", "shares", "free_float", "c", "F", "weight"),
    "adjustments": ("ex_date", "index", "variant", "id", "type", "factor", "c"),
    "selection": ("date", "index", "id", "selected", "rank", "reason"),
    "events": ("date", "index", "variant", "event", "id", "detail"),
}
"""The columns of each output table. Every line begins with a date."""

_WEIGHT_PLACES = 10
_UNROUNDED = 10  # the most places of a figure that the rule does not round
_TRUTH = ("false", "true")


@cache
def _type_names() -> list[str]:
    """The types of an event's actions, by its bits."""
    bits = range(1 << len(PRICE_ACTIONS))
    return ["+".join(name for n, name in enumerate(PRICE_ACTIONS) if each >> n & 1) for each in bits]


def _as_ruled(numbers: Num, formula: Expression | None, least: int = 0) -> Decimals:
    """With the places to which its formula rounds it."""
    places = formula.places if formula else None
    return Decimals(numbers, _UNROUNDED, least) if places is None else Decimals(numbers, places)


def _c(numbers: Num, rules: BasketRules) -> Decimals:
    update = rules.adjustments.update.get("c")
    return _as_ruled(numbers, update, 6) if update else Decimals(numbers, 6)


def portfolio_columns(scope: Members) -> tuple[Labels | Decimals, ...]:
    """The columns of `constituents` from `id` on, for a scope of one day with the level formula's names."""
    rules = scope.context.rules
    count_places = rules.weighting.count.places
    return (
        scope.get("id"),
        Decimals(scope.get("p"), 8, 2),
        Decimals(scope.get("q"), _UNROUNDED, 0)
        if count_places is None
        else Decimals(scope.get("q"), max(count_places, 6), count_places),
        Decimals(scope.get("ff"), 8, 4),
        _c(scope.get("c"), rules),
        _as_ruled(rules.F.numbers(scope) if rules.F else Num.full(1, np.nan), rules.F),
        Decimals(rules.weight.numbers(scope), _WEIGHT_PLACES),
    )


class Tabulator:
    def __init__(self, series: Series) -> None:
        self._key = series.key
        self._lines = {name: Lines() for name in HEADERS}
        self._events: list[str] = []

    def encode(self) -> dict[str, bytes]:
        """Each table's lines in UTF-8, without the header."""
        return {name: lines.encode() for name, lines in self._lines.items()} | {
            "events": "".join(self._events).encode()
        }

    def add(self, record: Record) -> None:
        if isinstance(record, Published):
            levels = Decimals(record.levels, record.places)
            self._lines["levels"].add(len(record.days), record.days, *self._key, levels, record.labels)
        elif isinstance(record, Noted):
            cells = (*self._key, record.event, record.instrument, record.detail)
            self._events.append(f"{iso(record.day)},{','.join(map(cell, cells))}\n")
        elif isinstance(record, Chained):
            self._chained(record)
        elif isinstance(record, Adjusted) and record.steps:
            self._adjusted(record)

    def _chained(self, record: Chained) -> None:
        scope, day, rules = record.scope, np.array([record.day]), record.scope.context.rules
        if record.reason:
            factor = _as_ruled(
                Num.of(scope.get("K")) if rules.chaining.factor else Num.full(1, np.nan),
                rules.chaining.factor,
            )
            base = _as_ruled(Num.of(rules.A.evaluate(scope)) if rules.A else Num.full(1, np.nan), rules.A)
            self._lines["chainings"].add(1, day, *self._key, record.reason, factor, base)
        self._lines["constituents"].add(scope.size, day, *self._key, *portfolio_columns(scope))
        if review := record.composition and record.composition.review:
            ids, selected = (
                scope.context.market.instruments.labels(review.ids),
                review.selected.astype(np.int32),
            )
            ranks = Decimals(Num(np.where(review.ranks, review.ranks, np.nan)), 0)
            self._lines["selection"].add(
                len(review.ids), day, self._key[0], ids, Labels(selected, _TRUTH), ranks, review.reasons
            )

    def _adjusted(self, record: Adjusted) -> None:
        steps, context = [step for step, _, _ in record.steps], record.steps[0][0].events.context
        days, ids, types = (
            np.concatenate(parts)
            for parts in zip(*((s.ex_days, s.events.ids, s.types) for s in steps), strict=True)
        )
        factors = Num.joined([step.factor for step in steps])
        rows = np.argsort(np.concatenate([step.rows for step in steps]))
        rows = rows[
            ((types > 0) & ((factors.value != 1) | np.concatenate([step.spills for step in steps])))[rows]
        ]
        c = Num.joined([after["c"].take(step.members) for step, _, after in record.steps])
        places = context.rules.adjustments.places
        self._lines["adjustments"].add(
            len(rows),
            days[rows],
            *self._key,
            context.market.instruments.labels(ids[rows]),
            Labels(types[rows], _type_names()),
            Decimals(factors.take(rows), _UNROUNDED, 6)
            if places is None
            else Decimals(factors.take(rows), places),
            _c(c.take(rows), context.rules),
        )
