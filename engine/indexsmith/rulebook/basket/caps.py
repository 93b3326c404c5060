"""The steps under `weighting.caps`."""

from __future__ import annotations

from dataclasses import dataclass

from indexsmith.documents import Map
from indexsmith.language import Expression
from indexsmith.rulebook.basket_vocabulary import BasketVocabulary
from indexsmith.rulebook.reader import Reader

WEIGHT_NAMES = frozenset(("weight", "uncapped_weight"))

_ALWAYS = ("each", "when", "while", "section", "interpretation")
_KINDS = {
    "steps": (),
    "together": (),
    "by": ("where", "within"),
    "total_of": ("limit", "floor", "where", "excess_by"),
}
"""The keys that say what kind a step is, each with the others that go with it. Any other step has bounds."""

_TOGETHER = ("each", "limit", "floor", "section", "interpretation")


@dataclass(frozen=True)
class Cap:
    """One step. It has `steps`, or `together`, or `by`, or else a `limit` or a `floor`."""

    path: tuple[str | int, ...]
    """The keys that lead to it in the rule's document."""
    each: Expression
    when: Expression | None
    repeat_while: Expression | None
    where: Expression | None
    total_of: Expression | None
    limit: Expression | None
    floor: Expression | None
    within: Expression | None
    excess_by: Expression | None
    by: Expression | None
    steps: tuple[Cap, ...]
    together: tuple[Cap, ...]

    @property
    def is_unconditional(self) -> bool:
        """Whether it states bounds that can be checked again after later steps."""
        if self.when or self.repeat_while or self.where or self.total_of or self.by or self.steps:
            return False
        bounds = (bound for each in self.together or (self,) for bound in (each.limit, each.floor) if bound)
        return not any("weight" in bound.names for bound in bounds)


def read_caps(reader: Reader, rule: Map, vocabulary: BasketVocabulary) -> tuple[Cap, ...]:
    steps = enumerate(rule.get("caps", ()))
    return tuple(
        _cap(reader, step, vocabulary, ("weighting", "caps", number), None) for number, step in steps
    )


def _cap(
    reader: Reader,
    step: Map,
    vocabulary: BasketVocabulary,
    path: tuple[str | int, ...],
    outer: Expression | None,
) -> Cap:
    """`outer` is the `each` of the step that this one is among the `steps` of."""
    _check_keys(reader, step, path[-2] == "together")
    if "each" in step or outer is None:
        if "together" not in step:
            reader.require(step, "each", "a cap", "company")
        each = reader.formula(step, "each", vocabulary.selection, "text", "id")
    else:
        each = outer

    def inner(key: str) -> tuple[Cap, ...]:
        inherited = each if key == "steps" else None
        steps = enumerate(step.get(key, ()))
        return tuple(_cap(reader, one, vocabulary, (*path, key, number), inherited) for number, one in steps)

    return Cap(
        path=path,
        each=each,
        when=reader.optional(step, "when", vocabulary.cap, "condition", single=True),
        repeat_while=reader.optional(step, "while", vocabulary.cap, "condition", single=True),
        where=reader.optional(step, "where", vocabulary.cap, "condition"),
        total_of=reader.optional(step, "total_of", vocabulary.cap, "condition"),
        limit=_bound(reader, step, "limit", vocabulary),
        floor=_bound(reader, step, "floor", vocabulary),
        within=reader.optional(step, "within", vocabulary.selection, "text"),
        excess_by=reader.optional(step, "excess_by", vocabulary.cap, "number"),
        by=reader.optional(step, "by", vocabulary.cap, "number"),
        steps=inner("steps"),
        together=inner("together"),
    )


def _check_keys(reader: Reader, step: Map, is_together: bool) -> None:
    kind = next((key for key in _KINDS if key in step), None)
    if is_together or kind:
        allowed = _TOGETHER if is_together or not kind else (*_ALWAYS, kind, *_KINDS[kind])
        for key in (key for key in step if key not in allowed):
            place = "under `together`" if is_together else f"in a step with `{kind}`"
            reader.fault(f"`{key}` has no use {place}.", "Move it to a step of its own.", step.key_place(key))
    if kind in (None, "total_of") and "floor" not in step:
        reader.require(step, "limit", "a cap", "10%")


def _bound(reader: Reader, step: Map, key: str, vocabulary: BasketVocabulary) -> Expression | None:
    bound = reader.optional(step, key, vocabulary.cap, "number", single="total_of" in step)
    number = bound.constant if bound and bound.kind == "number" else None
    if number is not None and not (0 < number <= 1 or (key == "floor" and number == 0)):
        what = "a cap must be above 0" if key == "limit" else "a floor must be at least 0"
        cause = f"{what} and at most 100%, not {number}."
        reader.fault(cause, "Write a tenth as `10%` or `0.1`.", step.place(key))
    return bound
