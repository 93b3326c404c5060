"""Keys under `weighting` that a rule gives, but that do not decide what the index holds."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from indexsmith.errors import Fault
from indexsmith.rulebook import BasketRules, Rules
from indexsmith.rulebook.basket.optimisation import Optimisation
from indexsmith.rulebook.counts import counts_give_weights, ignores_free_float


def weighting_warnings(versions: Sequence[Rules], file: str) -> Iterator[Fault]:
    """`file` is the index's own. A block may give keys that not every index built on it needs."""
    baskets = [rules for rules in versions if isinstance(rules, BasketRules)]
    for rules in baskets:
        yield from _weights_not_held(rules)
    idle = [list(_idle_keys(rules)) for rules in baskets]
    for fault in idle[0] if idle else ():
        if fault.location and fault.location.file == file and all(fault in others for others in idle):
            yield fault


def _weights_not_held(rules: BasketRules) -> Iterator[Fault]:
    count, rule = rules.weighting.count, rules.document["weighting"]
    if not counts_give_weights(rules) and ("weight" not in count.names or ignores_free_float(rules)):
        yield Fault(
            f"the counts `{count.text}` of {count.location} do not give these weights, "
            "and the counts decide what the index holds.",
            "For any weights, write `count: weight * 1e9 / price` and `free_float: null`.",
            rule.key_place("by" if "by" in rule else "optimise"),
        )


def _idle_keys(rules: BasketRules) -> Iterator[Fault]:
    rule, written = rules.weighting, rules.document["weighting"]
    if "after_split" in written and not rule.fixing:
        cause = "without a `fixing` no split comes between it and the chaining, so `after_split` has no use."
        yield Fault(cause, "Give a `fixing`, or remove it.", written.key_place("after_split"))
    if rule.free_float.constant != 1 and "ff" not in rules.level.names:
        cause = "the level formula has no `ff`, so `free_float` does not change the level."
        yield Fault(cause, "Multiply by `ff` there, or remove it.", written.key_place("free_float"))
    if isinstance(rule.by, Optimisation) and not rule.by.returns and "returns" in written["optimise"]:
        cause = "neither the objective nor a constraint has a `variance`, so `returns` changes nothing."
        yield Fault(cause, "Use `variance(x)`, or remove it.", written["optimise"].key_place("returns"))
