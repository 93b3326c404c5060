"""A chaining: its factor, its weights, and each round of its caps."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from indexsmith.calculation.basket.capping import percent
from indexsmith.calculation.basket.context import Context
from indexsmith.calculation.basket.position import Position
from indexsmith.calculation.basket.records import Chained, Changed
from indexsmith.calculation.basket.scopes import Members
from indexsmith.calculation.basket.weighting import Weights
from indexsmith.days import iso
from indexsmith.exact import fixed
from indexsmith.explanation.formulas import Working, basket_places
from indexsmith.explanation.trail import row_of
from indexsmith.explanation.tree import Explanation
from indexsmith.explanation.wording import cited, picked, shown
from indexsmith.language import Scope
from indexsmith.rulebook import BasketRules
from indexsmith.rulebook.basket.weighting import Optimisation
from indexsmith.rulebook.basket_vocabulary import LEAVER


def factor(chained: Chained, position: Position) -> Explanation:
    """`K`, or how else the new portfolio came to be worth the level."""
    scope, rules = chained.scope, chained.scope.context.rules
    rule, places = rules.chaining, basket_places(rules)
    facts = {
        "chaining": iso(chained.day),
        "reason": chained.reason,
        "level": shown(chained.level, rules.places),
    }
    if not rule.factor:
        spread = rule.spread if chained.composition is None else None
        note = f"Each count becomes {spread.text}." if spread else "The new counts are worth the level."
        place = cited(rules, "chaining", "spread" if spread else "at")
        return Explanation("chaining", iso(chained.day), note, facts=facts, rule=place)

    def origin(name: str, _: Scope) -> Explanation | None:
        if name != "interim":
            return None
        note = "The level formula on the new portfolio, with a chaining factor of 1."
        return Working(rules, scope.plus(K=Fraction(1))).of(name, rules.level, "level", "formula", note=note)

    terms = scope.plus(interim=chained.interim, level=chained.level, exact_level=position.exact_level)
    worked = Working(rules, terms, 0, places, origin).of("K", rule.factor, "chaining", "factor")
    return replace(worked, value=shown(scope.get("K"), places["K"]), facts=facts)


def change(record: Changed, rules: BasketRules) -> Explanation:
    """A member that left, entered or was frozen outside a review."""
    notice = record.swap.notice
    facts = {"at the close of": iso(record.day), "known on": iso(notice.known)}
    place = cited(rules, "changes", notice.change.name)
    return Explanation(record.instrument, record.event, record.detail, facts=facts, rule=place)


def _rounds(weights: Weights) -> Iterator[Explanation]:
    rules = weights.scope.context.rules
    for each in weights.rounds:
        over = sorted(zip(each.names, each.weights.fractions(), strict=True))
        yield Explanation(
            f"capping round {each.number}",
            note=f"Over the cap of {percent(each.limit)} for each {each.cap.each.text}, and cut to it:",
            rule=cited(rules, "weighting", "caps", rules.weighting.caps.index(each.cap), "limit"),
            parts=tuple(
                Explanation(name, facts={"weight": fixed(weight or Fraction(), 10)}) for name, weight in over
            ),
        )


def _optimum(weights: Weights, rule: Optimisation) -> Explanation:
    assert weights.optimum
    note = f"The {'largest' if rule.maximise else 'smallest'} value of the objective, in floating point."
    if weights.optimum.fell_back and rule.fallback_when and rule.fallback_by:
        note += f" As {rule.fallback_when.text}, the weights follow {rule.fallback_by.text} instead."
    facts = {"window": str(rule.window), "subject to": " and ".join(each.text for each in rule.constraints)}
    place = cited(weights.scope.context.rules, "weighting", "optimise")
    value = f"{weights.optimum.value:.10f}"
    return Explanation("optimum", value, note, rule.objective.text, facts=facts, rule=place)


def weighting(chained: Chained) -> Explanation:
    """How a regular chaining weighted its members."""
    assert chained.composition
    weights, rules = chained.composition.weights, chained.scope.context.rules
    by, parts = rules.weighting.by, list(_rounds(weights))
    if isinstance(by, Optimisation):
        note, parts = "The optimiser sets the weights.", [_optimum(weights, by), *parts]
    else:
        note = f"In proportion to {by.text}."
    if rules.weighting.caps and not weights.rounds:
        note += " No cap is exceeded."
    facts = {"chaining": iso(chained.day), "fixing": iso(weights.scope.day)}
    place = cited(rules, "weighting", "optimise" if isinstance(by, Optimisation) else "by")
    return Explanation("weighting", note=note, facts=facts, rule=place, parts=tuple(parts))


def count(chained: Chained, position: Position, instrument: int) -> Iterator[Explanation]:
    """The count that a regular chaining gave an instrument, if it weighted it."""
    assert chained.composition
    weights, context, rules = chained.composition.weights, chained.scope.context, chained.scope.context.rules
    if (row := row_of(weights.scope.ids, instrument)) is None:
        return
    rule, fixing, places = rules.weighting, weights.scope, basket_places(rules)
    scope = Members(
        context, fixing.ids, fixing.day, days=np.asarray(fixing.days) if np.ndim(fixing.days) else None
    )
    given = {"weight": weights.weights, "cap_factor": weights.cap_factors}
    working = Working(
        rules, scope.plus(level=chained.level, exact_level=position.exact_level, **given), row, places
    )
    worked = working.of(f"q of {iso(chained.day)}", rule.count, "weighting", "count")
    parts = list(worked.parts)
    if not isinstance(rule.by, Optimisation):
        note = "What its weight is in proportion to, before any cap."
        parts.append(Working(rules, fixing, row, places).of("basis", rule.by, "weighting", "by", note=note))
    facts = {name: shown(numbers.exact(row)) for name, numbers in given.items()}
    worked = replace(worked, facts={"fixing": shown(picked(fixing.days, row)), **facts}, parts=tuple(parts))
    ratios = context.market.actions.split_ratios(fixing.ids, fixing.days, chained.day)
    if ratios is not None and ratios.exact(row) != 1:
        split = scope.plus(q=working.value(rule.count.tree, rule.count), ratio=ratios)
        note = "A split between the fixing and the chaining scales the fixed count."
        after = Working(rules, split, row).of(
            worked.name, rule.after_split, "weighting", "after_split", note=note
        )
        worked = replace(after, parts=(replace(worked, name="q"),))
    yield worked


def entry(record: Changed, context: Context, position: Position) -> Iterator[Explanation]:
    """The count of a member that entered between two regular chainings. `position` is from before that."""
    swap, change, rules = record.swap, record.swap.notice.change, context.rules
    values = dict.fromkeys(LEAVER) | {"level": position.level, "exact_level": position.exact_level}
    if len(leaver := position.holdings.only(position.holdings.ids == swap.leaver)):
        last = leaver.scope(context, record.day, leaver.local_prices(context, record.day)[0])
        values |= {name: last.get(name.removeprefix("leaver_")).exact(0) for name in LEAVER}
    working = Working(rules, Members(context, np.array([swap.entrant]), record.day, values))
    if change.count:
        yield working.of(f"q of {iso(record.day)}", change.count, "changes", change.name, "count")
