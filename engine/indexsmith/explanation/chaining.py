"""A chaining: its factor, and the changes of members that caused it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from indexsmith.calculation.basket.chaining.unscheduled import CHANGED_BY
from indexsmith.calculation.basket.records import Chained, Changed
from indexsmith.days import iso
from indexsmith.explanation.formulas import FormulaExplainer, basket_places
from indexsmith.explanation.trace import Trace
from indexsmith.explanation.tree import Explanation
from indexsmith.explanation.wording import cited, shown
from indexsmith.language import Scope
from indexsmith.rulebook import BasketRules


def factor(chained: Chained, trace: Trace) -> Explanation:
    """`K`, or how else the new portfolio came to be worth the level."""
    scope, rules = chained.scope, chained.scope.context.rules
    rule, places = rules.chaining, basket_places(rules)
    facts = {
        "chaining": iso(chained.day),
        "reason": chained.reason,
        "level": shown(chained.level, rules.places),
    }
    if not rule.factor:
        spread = rule.spread if chained.composition is None and chained.trade is None else None
        note = f"Each count becomes {spread.text}." if spread else "The new counts are worth the level."
        place = cited(rules, "chaining", "spread" if spread else "at")
        return Explanation("chaining", iso(chained.day), note, facts=facts, rule=place)

    def origin(name: str, _: Scope) -> Explanation | None:
        if name != "interim":
            return None
        note = "The level formula on the new portfolio, with a chaining factor of 1."
        return FormulaExplainer(rules, trace.last(rules.level)).of(
            name, rules.level, "level", "formula", note=note
        )

    worked = FormulaExplainer(rules, trace.last(rule.factor), 0, places, origin).of(
        "K", rule.factor, "chaining", "factor"
    )
    return replace(worked, value=shown(scope.get("K"), places["K"]), facts=facts)


def change(record: Changed, rules: BasketRules) -> Explanation:
    """A member that left, entered or was frozen outside a review."""
    due = record.member_change.due
    facts = {"at the close of": iso(record.day), "known on": iso(due.known)}
    place = cited(rules, "changes", due.change.name)
    return Explanation(record.instrument, record.event, record.detail, facts=facts, rule=place)


def entry(record: Changed, trace: Trace) -> Iterator[Explanation]:
    """The count of a member that entered, or was updated, between two regular chainings."""
    member_change, change = record.member_change, record.member_change.due.change
    if change.count and (
        found := trace.find(
            change.count,
            member_change.counted,
            lambda scope: member_change.updates or scope.get(CHANGED_BY) is member_change,
        )
    ):
        explainer = FormulaExplainer(found[0].context.rules, *found)
        yield explainer.of(f"q of {iso(record.day)}", change.count, "changes", change.name, "count")
