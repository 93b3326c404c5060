"""How the index trades into its weights, in the chapter on weighting."""

from __future__ import annotations

from indexsmith.language.syntax import Name
from indexsmith.rulebook import BasketRules
from indexsmith.rulebook.basket.rebalancing import Phasing, Trigger
from indexsmith.site.chapter import Chapter
from indexsmith.site.chapters.dates import on_event
from indexsmith.site.markup import fill


def rebalancing(chapter: Chapter, rules: BasketRules) -> None:
    rule = rules.weighting
    if rule.allows_short:
        chapter.say(
            "A weight may be negative, which is a short position. With their signs the weights total 1."
        )
    trading = "the chaining"
    if rule.phasing and rule.phasing.phases > 1:
        _phasing(chapter, rule.phasing)
        trading = "each phase"
    if rule.cost:
        chapter.say(
            fill("Trading costs {} of the value that is bought or sold.", chapter.noun(rule.cost)),
            f"The cost is taken off the index after the close of {trading}, and shows from the next day.",
        )
    if rule.trigger:
        _trigger(chapter, rules, rule.trigger)


def _phasing(chapter: Chapter, rule: Phasing) -> None:
    spacing = "consecutive closes" if rule.spacing == 1 else f"closes, {rule.spacing} trading days apart"
    steps = f"Each moves a further 1/{rule.phases} of the way from the old weights to the new ones."
    chapter.say(
        f"The index takes on the new weights over {rule.phases} {spacing}, starting with the chaining's.",
        "Each sets the weights in proportion to:" if rule.weight else steps,
        at=("weighting", "phasing"),
        about="phasing",
    )
    if rule.weight:
        chapter.show(chapter.equation("weight", rule.weight))


def _trigger(chapter: Chapter, rules: BasketRules, rule: Trigger) -> None:
    days = on_event(rules, rule.at) if rule.at else "each trading day"
    groups = "member" if rule.each.tree == Name("id") else chapter.label(rule.each)
    delay = (
        f"at the close {rule.delay} trading day{'s' * (rule.delay > 1)} later" if rule.delay else "at once"
    )
    chapter.say(
        fill("The weight of each {} is tested at the close of {}.", groups, days),
        fill("If {}, the members are weighted anew on those closes.", chapter.clause(rule.when)),
        f"That takes effect {delay}.",
        at=("weighting", "trigger"),
        about="trigger",
    )
