"""The `changes` section: members that leave or enter between reviews."""

from __future__ import annotations

from dataclasses import dataclass

from indexsmith.documents import Map
from indexsmith.language import Expression
from indexsmith.rulebook.basket_vocabulary import BasketVocabulary
from indexsmith.rulebook.reader import Reader


@dataclass(frozen=True)
class Change:
    name: str
    after: tuple[str, ...]
    when: Expression | None
    effective: Expression
    do: str
    successor: tuple[str, ...]
    successor_where: Expression | None
    ranked_at: Expression | None
    keeps_without_successor: bool
    count: Expression | None
    chains: bool


def read_change(reader: Reader, name: str, rule: Map, words: BasketVocabulary) -> Change:
    if not rule.get("after"):
        reader.need(rule, "when", "a change without `after`", 'country = "RU"')
    elif rule.get("successor") or rule.get("do") == "add":
        reader.need(rule, "count", "a change that brings in a member", "shares")
    return Change(
        name=name,
        after=tuple(map(str, rule.get("after", ()))),
        when=reader.optional(rule, "when", words.selection, "condition"),
        effective=reader.formula(rule, "effective", words.notice, "date", "ex_date"),
        do=str(rule.get("do", "remove")),
        successor=tuple(map(str, rule.get("successor", ()))),
        successor_where=reader.optional(rule, "successor_where", words.selection, "condition"),
        ranked_at=reader.optional(rule, "ranked_at", words.calendar, "date"),
        keeps_without_successor=rule.get("without_successor") == "keep",
        count=reader.optional(rule, "count", words.successor, "number"),
        chains=rule.get("chain", True),
    )
