"""The weights of a chaining: the optimum, each round of the caps, and the counts."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from indexsmith.calculation.basket.capping.records import Entry, Reweighted, Round, Tested, percent, subject
from indexsmith.calculation.basket.records import Chained
from indexsmith.calculation.basket.weights.weighting import Weights
from indexsmith.days import iso
from indexsmith.exact import fixed
from indexsmith.explanation.formulas import FormulaExplainer, basket_places
from indexsmith.explanation.trace import Trace, row_of
from indexsmith.explanation.tree import Explanation
from indexsmith.explanation.wording import cited, picked, shown
from indexsmith.rulebook import BasketRules
from indexsmith.rulebook.basket.optimisation import Optimisation


def _capping(entry: Entry, rules: BasketRules) -> Explanation:
    cap = entry.cap
    if isinstance(entry, Tested):
        note = "The step is taken." if entry.holds else "The step is not taken."
        facts = {"left side": fixed(entry.measured.exact(0), 10)} if entry.measured else {}
        place = cited(rules, *cap.path, entry.key)
        return Explanation(entry.key, shown(entry.holds), note, entry.condition.text, facts=facts, rule=place)
    if isinstance(entry, Reweighted):
        note = f"The weight of each {cap.each.text} is set in proportion to {cap.by and cap.by.text}."
        return Explanation("reweighting", note=note, rule=cited(rules, *cap.path, "by"))
    return _round(entry, rules)


def _round(entry: Round, rules: BasketRules) -> Explanation:
    cap, is_cap, bounds = entry.cap, entry.bound == "cap", entry.bounds.fractions()
    formula, parts = cap.limit if is_cap else cap.floor, []
    differs = bool(formula and formula.each)
    for name, weight, bound in sorted(zip(entry.names, entry.weights.fractions(), bounds, strict=True)):
        facts = {"weight": weight, entry.bound: bound} if differs else {"weight": weight}
        parts.append(Explanation(name, facts={key: fixed(x or Fraction(), 10) for key, x in facts.items()}))
    size = formula.text if formula and differs else percent(entry.bounds.exact(0))
    words = f"the {entry.bound} of {size} for {subject(cap)}"
    note = f"Over {words}, and cut to it:" if is_cap else f"Under {words}, and raised to it:"
    return Explanation(
        f"capping round {entry.number}" if entry.number else "capping together",
        note=note if entry.number else f"Set to {words}, from these weights:",
        rule=cited(rules, *cap.path, "limit" if is_cap else "floor"),
        parts=tuple(parts),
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
    by, parts = rules.weighting.by, [_capping(entry, rules) for entry in weights.capping]
    if isinstance(by, Optimisation):
        note, parts = "The optimiser sets the weights.", [_optimum(weights, by), *parts]
    else:
        note = f"In proportion to {by.text}."
    if rules.weighting.caps and all(isinstance(entry, Tested) for entry in weights.capping):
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
