"""How much of each member a basket holds."""

from __future__ import annotations

from indexsmith.language.syntax import Defined, Name
from indexsmith.rulebook import BasketRules
from indexsmith.rulebook.basket.optimisation import Optimisation
from indexsmith.rulebook.counts import counts_give_weights
from indexsmith.site.chapter import Chapter
from indexsmith.site.chapters.capping import capping
from indexsmith.site.chapters.dates import on_event
from indexsmith.site.chapters.rebalancing import rebalancing
from indexsmith.site.english import places
from indexsmith.site.markup import fill, joined, tag


def weighting(rules: BasketRules) -> Chapter:
    chapter, rule = Chapter("Weighting", rules, "weighting"), rules.weighting
    if not (faithful := counts_give_weights(rules)):
        chapter.say(
            "The counts below decide what the index holds.",
            "The holdings may differ from the target weights, which are worked out first.",
        )
    if isinstance(rule.by, Optimisation):
        _optimised(chapter, rule.by)
    elif not faithful:
        chapter.say("Each member's target weight is in proportion to its basis:")
        chapter.show(chapter.equation("basis", rule.by))
    elif rule.by.constant is not None:
        chapter.say("The members are weighted equally.")
    elif isinstance(rule.by.tree, Name | Defined):
        chapter.say(fill("Each member is weighted in proportion to {}.", chapter.noun(rule.by)))
    else:
        chapter.say("Each member is weighted in proportion to its basis:")
        chapter.show(chapter.equation("basis", rule.by))
    capping(chapter, rule.caps, faithful)
    day = on_event(rules, rule.fixing or rules.chaining.at)
    chapter.say(
        f"The weights are set on the closes of {day}, and then move with the prices.",
        fill("They give each member a count {}:", chapter.symbol("q", rule.count, each=True)),
    )
    chapter.show(chapter.equation("q", rule.count, each=True))
    if "ff" in rules.names and (rule.free_float.constant != 1 or "ff" in rules.level.names):
        chapter.show(chapter.equation("ff", rule.free_float, each=True))
    if rule.fixing:
        chapter.say("A split between that day and the chaining changes the count:")
        chapter.show(chapter.equation("q", rule.after_split, each=True, new=True))
    rebalancing(chapter, rules)
    return chapter


def _optimised(chapter: Chapter, problem: Optimisation) -> None:
    goal, x = problem.objective, chapter.symbol("x", problem.objective, each=True)
    words = "An optimiser finds the weights {} that {} the objective:"
    chapter.say(fill(words, x, "maximise" if problem.maximise else "minimise"), at=("weighting", "optimise"))
    chapter.show(chapter.equation("objective", goal))
    if problem.constraints:
        chapter.say("They must meet these constraints:")
        constraints = (chapter.phraser(each).formula(each.tree, large=True) for each in problem.constraints)
        chapter.show(tag("div", joined(constraints), class_="formula"))
    if problem.covariance:
        chapter.say("The variance comes from this covariance of each member with each other one:")
        chapter.show(chapter.equation("covariance", problem.covariance))
    elif problem.returns:
        words = "The variance comes from the sample covariances of {} on each day of the last {}."
        chapter.say(fill(words, chapter.noun(problem.returns).replace("its ", "the ", 1), problem.window))
    chapter.say(f"The weights are rounded to {places(problem.places)}.")
    if problem.fallback_when and problem.fallback_by:
        words = "If {}, the members are weighted in proportion to this basis instead:"
        keys = ("weighting", "optimise", "fallback")
        chapter.say(fill(words, chapter.clause(problem.fallback_when)), at=keys, about="fallback")
        chapter.show(chapter.equation("basis", problem.fallback_by))
