"""The `chaining` section: how the level is carried from one composition to the next."""

from __future__ import annotations

from dataclasses import dataclass

from indexsmith.documents import Map
from indexsmith.language import Expression
from indexsmith.rulebook.basket_vocabulary import BasketVocabulary
from indexsmith.rulebook.reader import Reader


@dataclass(frozen=True)
class Chaining:
    at: str
    also_at: str | None
    factor: Expression | None
    spread: Expression | None
    p0: Expression
    q0: Expression


def read_chaining(reader: Reader, rule: Map, vocabulary: BasketVocabulary, level: Expression) -> Chaining:
    reader.require(rule, "at", "`chaining`", "chaining")
    if "K" in level.names:
        reader.require(
            rule, "factor", "with `K` in the level formula, `chaining`", "round(level / interim, 7)"
        )
    return Chaining(
        at=reader.event(rule, "at") or "",
        also_at=reader.event(rule, "also_at"),
        factor=reader.optional(rule, "factor", vocabulary.chaining, "number", single=True),
        spread=reader.optional(rule, "spread", vocabulary.chaining, "number"),
        p0=reader.formula(rule, "p0", vocabulary.entry, "number", "price"),
        q0=reader.formula(rule, "q0", vocabulary.entry, "number", "q"),
    )
