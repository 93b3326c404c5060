"""How corporate actions are kept from moving a basket's level."""

from __future__ import annotations

from markupsafe import Markup

from indexsmith.language import Expression
from indexsmith.language.syntax import Defined
from indexsmith.rulebook import BasketRules, Rules
from indexsmith.rulebook.basket.adjustments import DistributionLimit, Treatment
from indexsmith.site.chapter import Chapter
from indexsmith.site.english import article, listed, places
from indexsmith.site.markup import fill, joined, tag
from indexsmith.site.phrasing import action_name
from indexsmith.site.terms import BY_VARIANT

_LABELS = {"factor": "factor set by the calculation agent"}


def corporate_actions(rules: BasketRules, net: Rules | None) -> Chapter:
    """`net` has the rules of the same date for an `nr` variant, if there is one."""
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
    _counts_in_the_data(chapter, rules)
    if isinstance(net, BasketRules):
        _taxes(chapter, net)
    if rule.limit:
        _limit(chapter, rule.limit, [name for name, each in rule.treatments.items() if each.distribution])
    return chapter


def _counts_in_the_data(chapter: Chapter, rules: BasketRules) -> None:
    for name, attribute in rules.attributes.items():
        if attribute.follows_splits and attribute.follows_rights and name in rules.names:
            words = "Until the data gives a later value of {}, a rights issue counts as taken up in full."
            chapter.say(fill(words, tag("code", name)))


def _taxes(chapter: Chapter, net: BasketRules) -> None:
    taxed: dict[Expression, list[str]] = {}
    for name, treatment in net.adjustments.treatments.items():
        if treatment.withholding_tax and treatment.markdown:
            taxed.setdefault(treatment.withholding_tax, []).append(article(action_name(name)))
    for rate, names in taxed.items():
        chapter.say(fill("In net variants, tax at this rate is withheld from {}.", listed(names, "or")))
        chapter.show(chapter.equation("tax", rate))


def _limit(chapter: Chapter, limit: DistributionLimit, counted: list[str]) -> None:
    place, about = ("adjustments", "distribution_limit"), "limit on distributions"
    if (applies := chapter.truth(limit.applies)) is False:
        words = "The limit on distributions is switched off, so each goes into its member in full."
        chapter.say(words, at=place, about=about)
        return
    effect = (
        "go into a member up to this share of its close before the first of them"
        if limit.is_share
        else "raise a member by at most this factor"
    )
    chapter.say(
        fill(
            "{} two regular chainings, distributions ({}) {}.",
            "Between" if applies else fill("If {}, then between", chapter.clause(limit.applies)),
            listed([action_name(name) for name in counted]),
            effect,
        ),
        "An unscheduled chaining spreads the rest over the index.",
        at=place,
        about=about,
    )
    chapter.show(chapter.equation("limit", limit.size))


def _treatment(chapter: Chapter, treatment: Treatment) -> Markup:
    tree, applies = treatment.applies.tree, chapter.truth(treatment.applies)
    formulas = {"markdown": treatment.markdown, "ratio": treatment.ratio, "factor": treatment.count_factor}
    if applies is False or not (any(formulas.values()) or treatment.into == "new_company"):
        return Markup("The index is not adjusted for it.")
    words: list[str] = []
    if isinstance(tree, Defined) and tree.name == BY_VARIANT:
        words.append("In performance variants only.")
    elif applies is None:
        words.append(fill("Only if {}.", chapter.clause(treatment.applies)))
    if treatment.into == "new_company":
        words.append("The new company stays in the index, with the shares that the index is given.")
        words.append("It counts as zero until it has a price.")
    elif treatment.at_close and treatment.markdown:
        words.append("It counts in the member's price on the ex-date, and is reinvested at that close.")
    elif treatment.at_close:
        words.append("On the ex-date the new company counts at its own price. It leaves at that close.")
        words.append("Its value goes into its parent." if treatment.into == "member" else "")
    if treatment.warn_when:
        words.append(fill("There is a warning if {}.", chapter.clause(treatment.warn_when)))
    if treatment.count_factor:
        words.append("The factor below goes into the member, and an unscheduled chaining absorbs the rest.")
    elif treatment.into == "index":
        words.append("An unscheduled chaining spreads it over the whole index, not the member alone.")
    return joined([*words, *(chapter.equation(name, each) for name, each in formulas.items() if each)], " ")
