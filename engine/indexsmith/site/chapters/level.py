"""A basket's level, its chaining, and the figures that are published with it."""

from __future__ import annotations

from indexsmith.rulebook import BasketRules
from indexsmith.site.chapter import Chapter
from indexsmith.site.chapters.dates import on_event
from indexsmith.site.english import counted, places
from indexsmith.site.markup import fill


def level(rules: BasketRules) -> Chapter:
    chapter = Chapter("Level", rules, "level")
    chapter.show(chapter.equation("level", rules.level))
    if rules.hold:
        chapter.say(fill("When {}, the last level is published again.", chapter.clause(rules.hold)))
    digits = rules.price_places
    chapter.say(
        "A member without a price of the day keeps its last one.",
        "" if digits is None else f"Each price is rounded to {places(digits)} in its listing currency.",
        "A price in another currency than the variant's is converted at the rate of the day, or at the",
        f"last one if it is at most {counted(rules.rate_max_age, 'day')} old.",
        f"Selection and weighting are in {rules.currency}.",
        at=("prices",),
        about="prices",
    )
    return chapter


def chaining(rules: BasketRules) -> Chapter:
    chapter, rule = Chapter("Chaining", rules, "chaining"), rules.chaining
    resets = "c" in rules.adjustments.update
    chapter.say(
        f"New weights take over at the close of {on_event(rules, rule.at)}.",
        fill("Each {} returns to 1.", chapter.symbol("c", rules.level, each=True)) if resets else "",
    )
    factor = chapter.symbol("K", rules.level)
    if rule.factor:
        words = "So that the level does not jump, {} is set anew then and at each unscheduled chaining:"
        chapter.say(fill(words, factor))
        chapter.show(chapter.equation("K", rule.factor))
    elif rule.spread:
        chapter.say("At an unscheduled chaining the counts are scaled, so that the level does not jump:")
        chapter.show(chapter.equation("q", rule.spread, each=True, new=True))
    if rule.also_at:
        chapter.say(fill("At the close of {} only {} is set anew.", on_event(rules, rule.also_at), factor))
    if bases := {name: each for name, each in (("p0", rule.p0), ("q0", rule.q0)) if name in rules.names}:
        chapter.say("These are fixed for a member when it first enters:")
        for name, expression in bases.items():
            chapter.show(chapter.equation(name, expression, each=True))
    return chapter


def figures(rules: BasketRules) -> Chapter:
    chapter = Chapter("Published figures", rules, "figures")
    chapter.say("These are published with each chaining. The level does not depend on them.")
    for name, expression in (("weight", rules.weight), ("F", rules.F), ("A", rules.A)):
        if expression:
            chapter.show(chapter.equation(name, expression, each=name != "A"))
    return chapter
