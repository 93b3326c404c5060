"""Why a review chose a company, or passed it over."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from indexsmith.calculation.basket.membership.selection import Review
from indexsmith.calculation.basket.records import Chained
from indexsmith.calculation.basket.scopes.members import Members
from indexsmith.days import iso
from indexsmith.explanation.formulas import FormulaExplainer
from indexsmith.explanation.trace import Trace, row_of
from indexsmith.explanation.tree import Explanation
from indexsmith.explanation.wording import cited
from indexsmith.language import Expression


def _review(chained: Chained) -> Review:
    assert chained.composition
    assert chained.composition.review
    return chained.composition.review


def overview(chained: Chained) -> Explanation:
    review = _review(chained)
    facts = {
        "cutoff": iso(review.cutoff),
        "candidates": str(len(review.ids)),
        "eligible": str(review.eligible.size),
        "selected": str(review.selected.sum()),
    }
    place = cited(chained.scope.context.rules, "selection")
    return Explanation(f"review of {iso(chained.day)}", facts=facts, rule=place)


def verdict(chained: Chained, trace: Trace, instrument: int) -> Explanation:
    """Each test of the review, as far as the instrument got."""
    review, head = _review(chained), overview(chained)
    rules = review.eligible.context.rules
    rule = rules.selection

    def in_review(scope: Members) -> bool:
        return scope.day == review.cutoff and scope.context.warnings is review.eligible.context.warnings

    def tested(name: str, formula: Expression | None, *path: str) -> Iterator[Explanation]:
        """Nothing if the review did not get as far as this test."""
        found = formula and trace.find(formula, instrument, in_review)
        if formula and found:
            yield FormulaExplainer(rules, *found).of(name, formula, "selection", *path)

    parts = [*tested("candidate", rule.initial, "initial"), *tested("candidate", rule.where, "where")]
    if (row := row_of(review.ids, instrument)) is None:
        return replace(head, value="not selected", note="It is not a candidate.", parts=tuple(parts))
    for each in rule.filters:
        parts += tested(f"filter {each.name}", each.require, "filters", each.name, "require")
    if review.ranks[row]:
        parts += _ranking(review, instrument)
    value, reason = "selected" if review.selected[row] else "not selected", review.reasons.tolist()[row]
    return replace(head, value=value, note=f"Reason: {reason}.", parts=tuple(parts))


def _ranking(review: Review, instrument: int) -> Iterator[Explanation]:
    ranked, rules = review.ranks > 0, review.eligible.context.rules
    ranks, seated, rule = review.ranks[ranked], review.selected[ranked], rules.selection
    scope = review.eligible
    row, ids = int(scope.ids.searchsorted(instrument)), scope.get("id").tolist()
    explainer = FormulaExplainer(rules, scope, row)
    places = rule.rank[0].numbers(scope).places() if rule.rank else np.zeros(scope.size)
    names = ("rank", "ties") if (places == places[row]).sum() > 1 else ("rank",)
    keys = [(name, n, key) for name in names for n, key in enumerate(getattr(rule, name))]

    def worked(explainer: FormulaExplainer) -> list[Explanation]:
        return [
            explainer.of("key" if name == "rank" else "tie key", key, "selection", name, n)
            for name, n, key in keys
        ]

    parts = worked(explainer)
    if review.seats is not None and seated.any() and not seated[row]:
        last = int(np.where(seated, ranks, 0).argmax())
        theirs = {each.formula: each.value for each in worked(replace(explainer, row=last))}
        parts.append(Explanation("last selected", ids[last], facts={"rank": str(ranks[last]), **theirs}))
    seats = "" if review.seats is None else f", for {review.seats} seats"
    yield Explanation("rank", str(ranks[row]), f"Of {scope.size} eligible{seats}.", parts=tuple(parts))
    for number, limit in enumerate(rule.limits):
        groups = limit.per.labels(scope)
        group = groups.tolist()[row]
        holders = [ids[n] for n in np.argsort(ranks) if seated[n] and groups.codes[n] == groups.codes[row]]
        most = explainer.of("limit", limit.take, "selection", "limits", number, "take")
        yield replace(most, facts={limit.per.text: group, "selected": ", ".join(holders)})
    for number, tier in enumerate(rule.tiers):
        name, path = f"tier {tier.name}", ("selection", "admit", number)
        own = tuple(explainer.of("key", key, *path, "rank", n) for n, key in enumerate(tier.rank))
        if tier.where:
            test = explainer.of(name, tier.where, *path, "where")
            yield replace(test, parts=(*test.parts, *own))
        else:
            yield Explanation(name, "true", "It is open to all.", rule=cited(rules, *path), parts=own)
