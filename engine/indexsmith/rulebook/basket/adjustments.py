"""The `adjustments` section: how each corporate action is treated."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

from indexsmith.actions import ACTIONS, TYPES
from indexsmith.documents import Map
from indexsmith.language import Expression, Function, Parameter
from indexsmith.language.functions import table
from indexsmith.rulebook.basket_vocabulary import BasketVocabulary
from indexsmith.rulebook.reader import Reader, entries, section
from indexsmith.rulebook.rules import CONSTANT

_OF_THE_CLOSE = frozenset(("new_price", "ex_price"))
_OPTIONAL_COLUMNS = ("amount", "price", "new_id", "currency", "dividend_disadvantage", "announced")

WARNING_FUNCTIONS = table(
    Function(
        "is_empty",
        (Parameter("column", "text", choices="columns of an action"),),
        "condition",
        "In an action's `warn`: whether its row leaves a column empty.",
        'is_empty("dividend_disadvantage")',
        shape="each",
    ),
    Function(
        "had_action",
        (Parameter("types", "texts", choices="types of action"),),
        "condition",
        "In an action's `warn`: whether the instrument has had an action of these types before the ex-date.",
        'had_action("dividend")',
        shape="each",
    ),
)


@dataclass(frozen=True)
class Treatment:
    applies: Expression
    markdown: Expression | None
    ratio: Expression | None
    distribution: bool
    into: str
    """`member`, `index` or `new_company`."""
    count_factor: Expression | None
    at_close: bool
    """Its value counts in the member's price on the ex-date, and is reinvested at that close."""
    withholding_tax: Expression | None
    """The share of the markdown that is not reinvested. Only an `nr` variant has it."""
    warn_when: Expression | None = None
    warning: str = ""


@dataclass(frozen=True)
class DistributionLimit:
    applies: Expression
    size: Expression
    is_share: bool
    """Whether `size` is a share of the price, and not a factor."""


@dataclass(frozen=True)
class Adjustments:
    factor: Expression
    places: int | None
    update: Mapping[str, Expression]
    limit: DistributionLimit | None
    treatments: Mapping[str, Treatment]


def read_adjustments(reader: Reader, rule: Map, vocabulary: BasketVocabulary, is_net: bool) -> Adjustments:
    update, limit = section(rule, "update"), section(rule, "distribution_limit")
    if "actions" in rule:
        reader.require(rule, "update", "`adjustments`", '{c: "round(c * factor, 6)"}')
    if is_net and not any("withholding_tax" in entry for _, entry in entries(rule, "actions")):
        remedy = "Give `dividend` a `withholding_tax`, or extend `blocks/equity`, which does."
        reader.fault("an `nr` variant needs a rate of tax.", remedy, rule.location)
    return Adjustments(
        factor=reader.formula(rule, "factor", vocabulary.factor, "number", "p / (p - markdown) * ratio"),
        places=rule.get("places"),
        update={name: reader.formula(update, name, vocabulary.update, "number", "") for name in update},
        limit=_limit(reader, limit) if limit else None,
        treatments={
            name: _treatment(reader, name, entry, vocabulary, is_net)
            for name, entry in entries(rule, "actions")
        },
    )


def _written_together(rule: Map, first: str, second: str) -> bool:
    """Whether one file gives both keys. Otherwise one of them is inherited, and gives way."""
    return first in rule and second in rule and rule.place(first).file == rule.place(second).file


def _limit(reader: Reader, rule: Map) -> DistributionLimit:
    if _written_together(rule, "share", "factor"):
        reader.fault("the limit is either a `share` or a `factor`.", "Remove one.", rule.key_place("factor"))
    key = next((key for key in reversed(rule) if key in ("share", "factor")), "share")
    size = reader.required(rule, key, CONSTANT, "number", "`distribution_limit`", "10%")
    if key in rule and size.kind == "number" and size.constant is not None:
        if key == "share" and not 0 <= size.constant < 1:
            reader.fault(
                "the `share` must be from 0 to below 100%.", "Write a tenth as `10%`.", size.location
            )
        elif key == "factor" and size.constant < 1:
            reader.fault(
                "the `factor` must be 1 or more.", "For a share of the price, use `share`.", size.location
            )
    return DistributionLimit(
        reader.formula(rule, "applies", CONSTANT, "condition", "true"), size, key == "share"
    )


def _treatment(reader: Reader, name: str, rule: Map, vocabulary: BasketVocabulary, is_net: bool) -> Treatment:
    into, spins_off = str(rule.get("into", "member")), TYPES[ACTIONS.index(name)].spun_off is not None
    if into == "new_company":
        for key in ("markdown", "ratio", "count_factor"):
            if _written_together(rule, "into", key):
                cause = f"a company that stays in the index needs no `{key}`."
                reader.fault(cause, "Remove it.", rule.key_place(key))
        rule = rule.without("markdown", "ratio", "count_factor")
    markdown, ratio, count_factor = (
        reader.optional(rule, key, vocabulary.action, "number")
        for key in ("markdown", "ratio", "count_factor")
    )
    needs_the_close = spins_off and (not markdown or bool(markdown.names & _OF_THE_CLOSE))
    at_close = rule["at"] == "close" if "at" in rule else needs_the_close
    for key, wrong, cause, remedy in (
        (
            "into",
            into == "new_company" and not spins_off,
            f"`{name}` brings no new company.",
            "Choose `member` or `index`.",
        ),
        (
            "markdown",
            spins_off and ratio,
            "a spin-off is valued either by a `markdown` or by a `ratio`, and this one has both.",
            "Set the other to null, as in `ratio: null`.",
        ),
        (
            "at",
            needs_the_close and not at_close,
            "this spin-off's value is not known before the close of its ex-date.",
            "For the open, give `ratio: null` and `markdown: amount`.",
        ),
        (
            "at",
            at_close and not spins_off and (ratio or not markdown),
            "only an action with a `markdown` and no `ratio` can wait for the close.",
            "Remove `at`.",
        ),
        (
            "withholding_tax",
            is_net and ratio and not markdown,
            "tax is withheld from a `markdown`, and there is none.",
            "Set it to null.",
        ),
        (
            "count_factor",
            into != "index" or at_close,
            "a `count_factor` applies at the open, and leaves the rest to the index.",
            "Give it with `into: index`, and without `at: close`.",
        ),
    ):
        if key in rule and wrong:
            reader.fault(cause, remedy, rule.key_place(key))
    applies = reader.formula(rule, "applies", CONSTANT, "condition", "true")
    tax = reader.optional(rule, "withholding_tax", vocabulary.action, "number") if is_net else None
    distribution = rule.get("distribution", False)
    warning = _warning(reader, section(rule, "warn"), vocabulary) if "warn" in rule else (None, "")
    return Treatment(applies, markdown, ratio, distribution, into, count_factor, at_close, tax, *warning)


def _warning(reader: Reader, rule: Map, vocabulary: BasketVocabulary) -> tuple[Expression, str]:
    action = vocabulary.action
    choices = {**action.choices, "columns of an action": _OPTIONAL_COLUMNS}
    context = replace(action, functions={**action.functions, **WARNING_FUNCTIONS}, choices=choices)
    reader.require(rule, "text", "`warn`", "Check the terms.")
    return reader.formula(rule, "when", context, "condition", "true"), str(rule.get("text", ""))
