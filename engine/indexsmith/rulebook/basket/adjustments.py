"""The `adjustments` section: how each corporate action is treated."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from indexsmith.documents import Map
from indexsmith.language import Expression
from indexsmith.rulebook.basket_vocabulary import BasketVocabulary
from indexsmith.rulebook.reader import Reader, entries, section
from indexsmith.rulebook.rules import CONSTANT


@dataclass(frozen=True)
class Treatment:
    applies: Expression
    markdown: Expression | None
    ratio: Expression | None
    distribution: bool
    into_index: bool


@dataclass(frozen=True)
class Adjustments:
    factor: Expression
    places: int | None
    update: Mapping[str, Expression]
    limit_applies: Expression
    limit: Expression | None
    treatments: Mapping[str, Treatment]


def read_adjustments(reader: Reader, rule: Map, words: BasketVocabulary) -> Adjustments:
    update, limit = section(rule, "update"), section(rule, "distribution_limit")
    if "actions" in rule:
        reader.need(rule, "update", "`adjustments`", '{c: "round(c * factor, 6)"}')
    if limit:
        reader.need(limit, "factor", "`distribution_limit`", "1.111111")
    return Adjustments(
        factor=reader.formula(rule, "factor", words.factor, "number", "p / (p - markdown) * ratio"),
        places=rule.get("places"),
        update={name: reader.formula(update, name, words.update, "number", "") for name in update},
        limit_applies=reader.formula(limit, "applies", CONSTANT, "condition", "true"),
        limit=reader.optional(limit, "factor", CONSTANT, "number"),
        treatments={
            name: Treatment(
                applies=reader.formula(entry, "applies", CONSTANT, "condition", "true"),
                markdown=reader.optional(entry, "markdown", words.action, "number"),
                ratio=reader.optional(entry, "ratio", words.action, "number"),
                distribution=entry.get("distribution", False),
                into_index=entry.get("into") == "index",
            )
            for name, entry in entries(rule, "actions")
        },
    )
