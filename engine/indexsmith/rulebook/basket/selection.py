"""The `selection` section: which instruments become members."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeVar

from indexsmith.documents import Map
from indexsmith.language import Expression
from indexsmith.language.syntax import Call, walk
from indexsmith.rulebook.basket_vocabulary import BasketVocabulary
from indexsmith.rulebook.reader import Reader, entries

_Take = TypeVar("_Take", Expression, Expression | None)


@dataclass(frozen=True)
class Filter:
    name: str
    require: Expression
    reason: str
    warns: bool


@dataclass(frozen=True)
class Limit:
    per: Expression
    take: Expression


@dataclass(frozen=True)
class Tier:
    name: str
    where: Expression | None
    rank: tuple[Expression, ...]


@dataclass(frozen=True)
class Selection:
    at: str
    cutoff: str | None
    initial: Expression | None
    where: Expression | None
    filters: tuple[Filter, ...]
    rank: tuple[Expression, ...]
    ties: tuple[Expression, ...]
    take: Expression | None
    one_seat_per: Expression | None
    warns_if_short: bool
    limits: tuple[Limit, ...]
    tiers: tuple[Tier, ...]


def read_selection(reader: Reader, rule: Map, vocabulary: BasketVocabulary) -> Selection:
    context = vocabulary.selection
    reader.require(rule, "at", "`selection`", "chaining")
    if ("take" in rule or "limits" in rule) and "ties" not in rule:
        reader.require(rule, "rank", "a selection with seats", "[price desc]")
    selection = Selection(
        at=reader.event(rule, "at") or "",
        cutoff=reader.event(rule, "cutoff"),
        initial=reader.optional(rule, "initial", context, "condition"),
        where=reader.optional(rule, "where", context, "condition"),
        filters=tuple(
            Filter(
                name,
                reader.required(entry, "require", context, "condition", "a filter", "known(price)"),
                str(entry.get("reason", name)),
                entry.get("warn", False),
            )
            for name, entry in entries(rule, "filters", "require")
        ),
        rank=reader.formulas(rule, "rank", context, "key"),
        ties=reader.formulas(rule, "ties", context, "key"),
        take=_seats(reader, reader.optional(rule, "take", context, "number", single=True), 1),
        one_seat_per=reader.optional(rule, "one_seat_per", context, "text"),
        warns_if_short=rule.get("if_short") != "accept",
        limits=tuple(
            Limit(
                reader.required(limit, "per", context, "text", "a limit", "country"),
                _seats(reader, reader.required(limit, "take", context, "number", "a limit", "5"), 0),
            )
            for limit in rule.get("limits", ())
        ),
        tiers=tuple(
            Tier(
                str(tier.get("name", "")),
                reader.optional(tier, "where", vocabulary.tier, "condition"),
                reader.formulas(tier, "rank", vocabulary.tier, "key"),
            )
            for tier in rule.get("admit", ())
        ),
    )
    _refuse_circles(reader, selection)
    return selection


def _refuse_circles(reader: Reader, selection: Selection) -> None:
    """The candidates, and those that pass the filters, cannot be used to decide who they are."""
    deciding = [selection.initial, selection.where, *(each.require for each in selection.filters)]
    for formula in (each for each in deciding if each and "at_review" in each.functions):
        cause = "`at_review` looks at the candidates that pass the filters, so it cannot decide who they are."
        reader.fault(
            cause, "Use `among_candidates` in a filter, or test this under `admit`.", formula.location
        )
    if selection.where and "among_candidates" in selection.where.functions:
        cause = "`among_candidates` looks at the instruments that meet `where`, so `where` cannot use it."
        reader.fault(cause, "Move this condition to `filters`.", selection.where.location)


def refuse_forgotten_reviews(reader: Reader, selection: Selection) -> None:
    """Only the last review is kept, so the one before it is known only while a review is held."""
    own = [selection.initial, selection.where, selection.take, selection.one_seat_per]
    own += [*selection.rank, *selection.ties, *(each.require for each in selection.filters)]
    own += [formula for limit in selection.limits for formula in (limit.per, limit.take)]
    own += [formula for tier in selection.tiers for formula in (tier.where, *tier.rank)]
    for formula in (each for each in reader.expressions if "at_previous_review" in each.functions):
        looks = [n for n in walk(formula.tree) if isinstance(n, Call) and n.name == "at_previous_review"]
        nested = any(inner in looks for look in looks for inner in walk(look.arguments[0]))
        if nested or not any(formula is each for each in own):
            cause = "`at_previous_review` can be used only under `selection`, and not inside itself."
            reader.fault(
                cause, "Elsewhere, `at_review` gives the values of the last review.", formula.location
            )


def _seats(reader: Reader, take: _Take, least: int) -> _Take:
    number = take.constant if take and take.kind == "number" else None
    if take and number is not None and (number < least or number.denominator != 1):
        cause = f"`take` must be a whole number from {least}, not {take.text}."
        reader.fault(cause, "Give the number of seats.", take.location)
    return take
