"""Whether the counts of a basket give the weights that its rule works out."""

from __future__ import annotations

from collections import Counter
from functools import lru_cache

from indexsmith.language import Context
from indexsmith.language.syntax import Binary, Call, Name, Node, bare, children
from indexsmith.rulebook.basket.changes import Change
from indexsmith.rulebook.basket.optimisation import Optimisation
from indexsmith.rulebook.basket.rules import BasketRules

_HOLDING_NAMES = frozenset(("q", "leaver_q", "level", "exact_level", "price", "local_price"))


@lru_cache(maxsize=64)
def counts_give_weights(rules: BasketRules) -> bool:
    """Whether price times count is the capped weight. A rule may give a `count` that ignores its `by`."""
    rule, context = rules.weighting, rules.weighting.count.context
    held = _factors(Binary("*", rule.count.tree, Name("price")), context)
    if "ff" in rules.level.names:
        held.update(_factors(rule.free_float.tree, context))
    if held == Counter([Name("weight")]):
        return True
    capped = held.pop(Name("cap_factor"), 0) == 1 or not rule.caps
    return capped and not isinstance(rule.by, Optimisation) and held == _factors(rule.by.tree, context)


def ignores_free_float(rules: BasketRules) -> bool:
    """Whether the counts alone give the weights, which the level formula then scales by the free float."""
    count, free_float = rules.weighting.count, rules.weighting.free_float
    held = _factors(Binary("*", count.tree, Name("price")), count.context)
    return held == Counter([Name("weight")]) and "ff" in rules.level.names and free_float.each


def count_fits_weighting(rules: BasketRules, change: Change) -> bool:
    """Whether the count that a change sets is on the scale of those that a regular chaining sets.

    One that is worked out from a holding or from the level is taken to be. An entrant has not been capped.
    """
    count, regular = change.count, rules.weighting.count
    if not count or not count.names.isdisjoint(_HOLDING_NAMES):
        return True
    own, wanted = (_factors(each.tree, each.context) for each in (count, regular))
    differing = {factor for factor in {*own, *wanted} if own[factor] != wanted[factor]} - {Name("c")}
    if change.do != "update" or not rules.weighting.caps:
        differing.discard(Name("cap_factor"))
    return not differing


def _factors(node: Node, context: Context, power: int = 1) -> Counter[Node]:
    """The factors of a product that differ between members, each with its power. Rounding is passed over."""
    found: Counter[Node] = Counter()
    match node := bare(node):
        case Call(name="round" | "floor" | "ceil"):
            return _factors(node.arguments[0], context, power)
        case Binary(operator="*" | "/"):
            found.update(_factors(node.left, context, power))
            found.update(_factors(node.right, context, power if node.operator == "*" else -power))
        case _ if _differs(node, context):
            found[node] = power
    return found


def _differs(node: Node, context: Context) -> bool:
    if isinstance(node, Name):
        return node.name not in context.names or context.names[node.name].each
    if isinstance(node, Call) and node.function.shape != "as arguments":
        return node.function.shape == "each" or node.per is not None
    return any(_differs(child, context) for child in children(node))
