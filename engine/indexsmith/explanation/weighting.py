"""The weights of a chaining: the optimum, each round of the caps, and the counts."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from indexsmith.calculation.basket.capping import percent
from indexsmith.calculation.basket.records import Chained
from indexsmith.calculation.basket.weighting import Weights
from indexsmith.days import iso
from indexsmith.exact import fixed
from indexsmith.explanation.formulas import FormulaExplainer, basket_places
from indexsmith.explanation.trace import Trace, row_of
from indexsmith.explanation.tree import Explanation
from indexsmith.explanation.wording import cited, picked, shown
from indexsmith.rulebook.basket.optimisation import Optimisation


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
    facts = {"window": str(rule.window)} if rule.window else {}
    if rule.covariance:
        facts["covariance"] = rule.covariance.text
    facts["subject to"] = " and ".join(each.text for each in rule.constraints)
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


def count(chained: Chained, trace: Trace, instrument: int) -> Iterator[Explanation]:
    """The count that a regular chaining gave an instrument, if it weighted it."""
    assert chained.composition
    weights, rules = chained.composition.weights, chained.scope.context.rules
    if (row := row_of(weights.scope.ids, instrument)) is None:
        return
    rule, fixing, places = rules.weighting, weights.scope, basket_places(rules)
    given = {"weight": weights.weights, "cap_factor": weights.cap_factors}
    explainer = FormulaExplainer(rules, trace.last(rule.count), row, places)
    worked = explainer.of(f"q of {iso(chained.day)}", rule.count, "weighting", "count")
    parts = list(worked.parts)
    if not isinstance(rule.by, Optimisation):
        note = "What its weight is in proportion to, before any cap."
        parts.append(
            FormulaExplainer(rules, fixing, row, places).of("basis", rule.by, "weighting", "by", note=note)
        )
    facts = {name: shown(numbers.exact(row)) for name, numbers in given.items()}
    worked = replace(worked, facts={"fixing": shown(picked(fixing.days, row)), **facts}, parts=tuple(parts))
    split = next(trace.scopes(rule.after_split), None)
    if split and split.get("ratio").exact(row) != 1:
        note = "A split between the fixing and the chaining scales the fixed count."
        after = FormulaExplainer(rules, split, row).of(
            worked.name, rule.after_split, "weighting", "after_split", note=note
        )
        worked = replace(after, parts=(replace(worked, name="q"),))
    yield worked
