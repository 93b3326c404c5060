"""The YAML of a basket to its rules."""

from __future__ import annotations

from typing import TypeVar

from indexsmith.documents import Map
from indexsmith.language import Expression
from indexsmith.rulebook import basket
from indexsmith.rulebook.attributes import read_attributes
from indexsmith.rulebook.basket_vocabulary import BasketVocabulary, basket_vocabulary
from indexsmith.rulebook.linearity import check_problem
from indexsmith.rulebook.reader import Reader, entries, section
from indexsmith.rulebook.rules import CONSTANT, finish_reading, read_events, read_hours

KEYS = (
    "data",
    "sessions",
    "prices",
    "selection",
    "weighting",
    "chaining",
    "adjustments",
    "changes",
    "figures",
)

_Take = TypeVar("_Take", Expression, Expression | None)


def read_basket(reader: Reader, document: Map) -> basket.BasketRules:
    attributes = read_attributes(reader, document)
    words = basket_vocabulary(attributes, reader.events)
    reader.checker.contexts = words.every()
    built_in = {name for context in basket_vocabulary({}, ()).every() for name in context.names}
    for name in built_in & set(attributes):
        remedy = f"Give it another name, with `column: {name}`."
        reader.fault(f"`{name}` is a name of the engine.", remedy, document["data"].key_place(name))
    reader.need(document, "currency", "a basket", "EUR")
    level, prices, sessions, figures = (
        section(document, k) for k in ("level", "prices", "sessions", "figures")
    )
    formula = reader.required(level, "formula", words.level, "number", "`level`", "sum(p * q)", single=True)
    rules = basket.BasketRules(
        level=formula,
        places=level.get("places", 2),
        events=read_events(reader, document),
        hours=read_hours(reader, document),
        currency=str(document.get("currency")),
        attributes=attributes,
        price_places=prices.get("places"),
        rate_max_age=prices.get("rate_max_age", 10),
        sessions_of=reader.optional(sessions, "of", words.level, "text"),
        sessions_assumed=tuple(map(str, sessions.get("assume", ()))),
        opening=reader.formula(level, "opening", CONSTANT, "number", "50%"),
        hold=reader.optional(level, "hold", words.calendar, "condition"),
        disruption_days=level.get("disruption_days"),
        selection=_selection(reader, section(document, "selection"), words),
        weighting=_weighting(reader, section(document, "weighting"), words),
        chaining=_chaining(reader, section(document, "chaining"), words, formula),
        adjustments=_adjustments(reader, section(document, "adjustments"), words),
        changes=tuple(_change(reader, name, entry, words) for name, entry in entries(document, "changes")),
        weight=reader.formula(
            figures, "weight", words.level, "number", "p * q * ff * c / sum(p * q * ff * c)"
        ),
        F=reader.optional(figures, "F", words.level, "number"),
        A=reader.optional(figures, "A", words.level, "number", single=True),
        document=document,
        definitions=reader.checker.definitions,
        expressions=tuple(reader.expressions),
    )
    finish_reading(reader, document, words.every())
    return rules


def _selection(reader: Reader, rule: Map, words: BasketVocabulary) -> basket.Selection:
    context = words.selection
    reader.need(rule, "at", "`selection`", "chaining")
    if ("take" in rule or "limits" in rule) and "ties" not in rule:
        reader.need(rule, "rank", "a selection with seats", "[price desc]")
    return basket.Selection(
        at=reader.event(rule, "at") or "",
        cutoff=reader.event(rule, "cutoff"),
        initial=reader.optional(rule, "initial", context, "condition"),
        where=reader.optional(rule, "where", context, "condition"),
        filters=tuple(
            basket.Filter(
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
        warns_if_short=rule.get("if_short") != "accept",
        limits=tuple(
            basket.Limit(
                reader.required(limit, "per", context, "text", "a limit", "country"),
                _seats(reader, reader.required(limit, "take", context, "number", "a limit", "5"), 0),
            )
            for limit in rule.get("limits", ())
        ),
        tiers=tuple(
            basket.Tier(
                str(tier.get("name", "")),
                reader.optional(tier, "where", words.tier, "condition"),
                reader.formulas(tier, "rank", words.tier, "key"),
            )
            for tier in rule.get("admit", ())
        ),
    )


def _seats(reader: Reader, take: _Take, least: int) -> _Take:
    number = take.constant if take and take.kind == "number" else None
    if take and number is not None and (number < least or number.denominator != 1):
        cause = f"`take` must be a whole number from {least}, not {take.text}."
        reader.fault(cause, "Give the number of seats.", take.location)
    return take


def _weighting(reader: Reader, rule: Map, words: BasketVocabulary) -> basket.Weighting:
    context = words.selection
    if "by" in rule and "optimise" in rule:
        remedy = "`by: null` removes one that is inherited."
        reader.fault(
            "the weights come either from `by` or from `optimise`.", remedy, rule.key_place("optimise")
        )
    return basket.Weighting(
        fixing=reader.event(rule, "fixing"),
        by=_optimisation(reader, section(rule, "optimise"), words)
        if "optimise" in rule
        else reader.required(rule, "by", context, "number", "`weighting`", "price * shares"),
        caps=tuple(
            basket.Cap(
                reader.required(cap, "each", context, "text", "a cap", "company"),
                _limit(reader, cap, words),
                reader.optional(cap, "within", context, "text"),
            )
            for cap in rule.get("caps", ())
        ),
        count=reader.required(rule, "count", words.count, "number", "`weighting`", "weight * level / price"),
        after_split=reader.formula(rule, "after_split", words.split, "number", "q * ratio"),
        free_float=reader.formula(rule, "free_float", context, "number", "1"),
    )


def _limit(reader: Reader, cap: Map, words: BasketVocabulary) -> Expression:
    limit = reader.required(cap, "limit", words.selection, "number", "a cap", "10%", single=True)
    if (
        "limit" in cap
        and limit.kind == "number"
        and limit.constant is not None
        and not 0 < limit.constant <= 1
    ):
        remedy = "Write a tenth as `10%` or `0.1`."
        reader.fault(
            f"a cap must be above 0 and at most 100%, not {limit.constant}.", remedy, cap.place("limit")
        )
    return limit


def _optimisation(reader: Reader, rule: Map, words: BasketVocabulary) -> basket.Optimisation:
    window = reader.required(rule, "window", CONSTANT, "duration", "`optimise`", "12 months")
    if window.kind == "duration" and window.constant is None:
        reader.fault(
            "`window` must be written out, or be a parameter.", "For example `12 months`.", window.location
        )
    goal = "maximise" if "maximise" in rule else "minimise"
    if "minimise" in rule and "maximise" in rule:
        reader.fault("there is one objective.", "Set the other to null.", rule.key_place("maximise"))
    fallback, before = section(rule, "fallback"), len(reader.faults)
    if fallback:
        reader.need(fallback, "when", "`fallback`", "optimum < 0")
        reader.need(fallback, "by", "`fallback`", "1")
    problem = basket.Optimisation(
        window=window.constant,
        returns=reader.formula(rule, "returns", words.selection.inner["daily"], "number", "log_return"),
        objective=reader.required(
            rule, goal, words.objective, "number", "`optimise`", "variance(x)", single=True
        ),
        maximise=goal == "maximise",
        constraints=reader.formulas(rule, "subject_to", words.objective, "condition"),
        places=rule.get("places", 10),
        fallback_when=reader.optional(fallback, "when", words.fallback, "condition", single=True),
        fallback_by=reader.optional(fallback, "by", words.fallback, "number"),
    )
    if len(reader.faults) == before:
        reader.faults.extend(check_problem(problem))
    return problem


def _chaining(reader: Reader, rule: Map, words: BasketVocabulary, level: Expression) -> basket.Chaining:
    reader.need(rule, "at", "`chaining`", "chaining")
    if "K" in level.names:
        reader.need(rule, "factor", "with `K` in the level formula, `chaining`", "round(level / interim, 7)")
    return basket.Chaining(
        at=reader.event(rule, "at") or "",
        also_at=reader.event(rule, "also_at"),
        factor=reader.optional(rule, "factor", words.chaining, "number", single=True),
        spread=reader.optional(rule, "spread", words.chaining, "number"),
        p0=reader.formula(rule, "p0", words.entry, "number", "price"),
        q0=reader.formula(rule, "q0", words.entry, "number", "q"),
    )


def _adjustments(reader: Reader, rule: Map, words: BasketVocabulary) -> basket.Adjustments:
    update, limit = section(rule, "update"), section(rule, "distribution_limit")
    if "actions" in rule:
        reader.need(rule, "update", "`adjustments`", '{c: "round(c * factor, 6)"}')
    if limit:
        reader.need(limit, "factor", "`distribution_limit`", "1.111111")
    return basket.Adjustments(
        factor=reader.formula(rule, "factor", words.factor, "number", "p / (p - markdown) * ratio"),
        places=rule.get("places"),
        update={name: reader.formula(update, name, words.update, "number", "") for name in update},
        limit_applies=reader.formula(limit, "applies", CONSTANT, "condition", "true"),
        limit=reader.optional(limit, "factor", CONSTANT, "number"),
        treatments={
            name: basket.Treatment(
                applies=reader.formula(entry, "applies", CONSTANT, "condition", "true"),
                markdown=reader.optional(entry, "markdown", words.action, "number"),
                ratio=reader.optional(entry, "ratio", words.action, "number"),
                distribution=entry.get("distribution", False),
                into_index=entry.get("into") == "index",
            )
            for name, entry in entries(rule, "actions")
        },
    )


def _change(reader: Reader, name: str, rule: Map, words: BasketVocabulary) -> basket.Change:
    if not rule.get("after"):
        reader.need(rule, "when", "a change without `after`", 'country = "RU"')
    elif rule.get("successor") or rule.get("do") == "add":
        reader.need(rule, "count", "a change that brings in a member", "shares")
    return basket.Change(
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
