"""The `weighting` section: the weights, their caps and the share counts."""

from __future__ import annotations

from dataclasses import dataclass

from indexsmith.documents import Map
from indexsmith.language import Expression
from indexsmith.rulebook.basket.caps import Cap, read_caps
from indexsmith.rulebook.basket.optimisation import Optimisation, read_optimisation
from indexsmith.rulebook.basket.rebalancing import Phasing, Trigger, read_phasing, read_trigger
from indexsmith.rulebook.basket_vocabulary import BasketVocabulary
from indexsmith.rulebook.reader import Reader, section


@dataclass(frozen=True)
class Weighting:
    fixing: str | None
    by: Expression | Optimisation
    caps: tuple[Cap, ...]
    count: Expression
    after_split: Expression
    free_float: Expression
    allows_short: bool
    phasing: Phasing | None
    cost: Expression | None
    trigger: Trigger | None


def read_weighting(reader: Reader, rule: Map, vocabulary: BasketVocabulary) -> Weighting:
    context = vocabulary.selection
    if "by" in rule and "optimise" in rule:
        remedy = "`by: null` removes one that is inherited."
        reader.fault(
            "the weights come either from `by` or from `optimise`.", remedy, rule.key_place("optimise")
        )
    if rule.get("allow_short") and rule.get("caps"):
        remedy = "Bound the weights with constraints under `optimise`, or write `caps: null`."
        reader.fault("caps do not apply to weights that may be negative.", remedy, rule.key_place("caps"))
    return Weighting(
        fixing=reader.event(rule, "fixing"),
        by=read_optimisation(reader, section(rule, "optimise"), vocabulary)
        if "optimise" in rule
        else reader.required(rule, "by", context, "number", "`weighting`", "price * shares"),
        caps=read_caps(reader, rule, vocabulary),
        count=reader.required(
            rule, "count", vocabulary.count, "number", "`weighting`", "weight * level / price"
        ),
        after_split=reader.formula(rule, "after_split", vocabulary.split, "number", "q * ratio"),
        free_float=reader.formula(rule, "free_float", context, "number", "1"),
        allows_short=rule.get("allow_short", False),
        phasing=read_phasing(reader, rule, vocabulary),
        cost=reader.optional(rule, "cost", vocabulary.cost, "number"),
        trigger=read_trigger(reader, rule, vocabulary),
    )
