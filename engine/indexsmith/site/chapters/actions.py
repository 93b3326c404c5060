"""How corporate actions are kept from moving a basket's level."""

from __future__ import annotations

from markupsafe import Markup

from indexsmith.language.syntax import Defined
from indexsmith.rulebook import BasketRules
from indexsmith.rulebook.basket.adjustments import Treatment
from indexsmith.site.chapter import Chapter
from indexsmith.site.english import listed, places
from indexsmith.site.markup import fill, joined
from indexsmith.site.phrasing import action_name
from indexsmith.site.terms import BY_VARIANT

_LABELS = {"factor": "factor set by the calculation agent"}


def corporate_actions(rules: BasketRules) -> Chapter:
    chapter, rule = Chapter("Corporate actions", rules, "adjustments"), rules.adjustments
    if not rule.treatments:
        chapter.say("The index has no rule for corporate actions. A member's action stops the calculation.")
        return chapter
    chapter.say(
        "All the actions of a member on one ex-date give one factor.",
        "Their markdowns are added, and their ratios multiplied.",
        "" if rule.places is None else f"The factor is rounded to {places(rule.places)}.",
    )
    chapter.show(chapter.equation("factor", rule.factor))
    for name, expression in rule.update.items():
        chapter.show(chapter.equation(name, expression, each=True, new=True))
    for name, treatment in rule.treatments.items():
        keys = ("adjustments", "actions", name)
        chapter.entry(_LABELS.get(name, action_name(name)), _treatment(chapter, treatment), at=keys)
    if rule.limit and (applies := chapter.truth(rule.limit_applies)) is not False:
        counted = [action_name(name) for name, each in rule.treatments.items() if each.distribution]
        chapter.say(
            fill(
                "{} two regular chainings, distributions ({}) raise a member by at most this factor.",
                "Between" if applies else fill("If {}, then between", chapter.clause(rule.limit_applies)),
                listed(counted),
            ),
            "An unscheduled chaining spreads the rest over the index.",
            at=("adjustments", "distribution_limit"),
            about="limit on distributions",
        )
        chapter.show(chapter.equation("limit", rule.limit))
    elif rule.limit:
        words = "The limit on distributions is switched off, so each goes into its member in full."
        chapter.say(words, at=("adjustments", "distribution_limit"), about="limit on distributions")
    return chapter


def _treatment(chapter: Chapter, treatment: Treatment) -> Markup:
    tree, applies = treatment.applies.tree, chapter.truth(treatment.applies)
    if applies is False or not (treatment.markdown or treatment.ratio):
        return Markup("The index is not adjusted for it.")
    words: list[str] = []
    if isinstance(tree, Defined) and tree.name == BY_VARIANT:
        words.append("In performance variants only.")
    elif applies is None:
        words.append(fill("Only if {}.", chapter.clause(treatment.applies)))
    if treatment.into_index:
        words.append("An unscheduled chaining spreads it over the whole index, not the member alone.")
    formulas = (("markdown", treatment.markdown), ("ratio", treatment.ratio))
    return joined([*words, *(chapter.equation(name, each) for name, each in formulas if each)], " ")
