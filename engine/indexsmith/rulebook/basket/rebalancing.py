"""The keys under `weighting` that say when and how the index trades into its weights."""

from __future__ import annotations

from dataclasses import dataclass

from indexsmith.documents import Map
from indexsmith.language import Expression
from indexsmith.rulebook.basket_vocabulary import BasketVocabulary
from indexsmith.rulebook.reader import Reader, section
from indexsmith.rulebook.rules import CONSTANT

_MOST_DAYS = 1_000


@dataclass(frozen=True)
class Phasing:
    phases: int
    spacing: int
    """The trading days from one phase to the next."""
    weight: Expression | None
    """None for equal steps from the old weight to the new."""


@dataclass(frozen=True)
class Trigger:
    """A condition on the weights at a close, which calls for a chaining with the same members."""

    each: Expression
    when: Expression
    at: str | None
    """The event on whose days it is tested. None for every day."""
    delay: int
    """The trading days from the close at which it holds to the chaining."""


def read_phasing(reader: Reader, weighting: Map, vocabulary: BasketVocabulary) -> Phasing | None:
    if "phasing" not in weighting:
        return None
    rule = section(weighting, "phasing")
    reader.require(rule, "phases", "`phasing`", "5")
    return Phasing(
        phases=_whole_number(reader, rule, "phases", 1),
        spacing=_whole_number(reader, rule, "spacing", 1),
        weight=reader.optional(rule, "weight", vocabulary.phase, "number"),
    )


def read_trigger(reader: Reader, weighting: Map, vocabulary: BasketVocabulary) -> Trigger | None:
    if "trigger" not in weighting:
        return None
    rule, example = section(weighting, "trigger"), "highest(weight) > 24%"
    return Trigger(
        each=reader.formula(rule, "each", vocabulary.selection, "text", "id"),
        when=reader.required(
            rule, "when", vocabulary.trigger, "condition", "`trigger`", example, single=True
        ),
        at=reader.event(rule, "at"),
        delay=_whole_number(reader, rule, "delay", 0),
    )


def _whole_number(reader: Reader, rule: Map, key: str, least: int) -> int:
    """A number that is written out or is a parameter; `least` unless given."""
    before = len(reader.faults)
    formula = reader.optional(rule, key, CONSTANT, "number")
    if formula is None or len(reader.faults) > before:
        return least
    if (number := formula.constant) is None or number.denominator != 1 or not least <= number <= _MOST_DAYS:
        cause = f"`{key}` must be a whole number from {least} to {_MOST_DAYS}, not {formula.text}."
        reader.fault(cause, "Write it out, or make it a parameter.", formula.location)
        return least
    return int(number)
