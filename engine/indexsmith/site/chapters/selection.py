"""Who is in a basket."""

from __future__ import annotations

from collections.abc import Sequence

from markupsafe import Markup

from indexsmith.language import Expression
from indexsmith.rulebook import BasketRules
from indexsmith.site.chapter import Chapter
from indexsmith.site.chapters.dates import on_event
from indexsmith.site.english import sentence, spaced
from indexsmith.site.markup import fill, joined


def selection(rules: BasketRules) -> Chapter:
    chapter, rule = Chapter("Selection", rules, "selection"), rules.selection
    chapter.say(
        f"The members are chosen at the close of {on_event(rules, rule.at)}.",
        f"The review uses the data of {on_event(rules, rule.cutoff)}." if rule.cutoff else "",
    )
    if rule.initial:
        words = "On the base date there is no review: an instrument is a member if {}."
        chapter.say(fill(words, chapter.clause(rule.initial)))
    chapter.say(
        fill("An instrument is a candidate if {}.", chapter.clause(rule.where))
        if rule.where
        else "Every instrument in the data is a candidate.",
        f"To qualify, it must pass {'these tests' if rule.filters[1:] else 'this test'}:"
        if rule.filters
        else "",
    )
    for each in rule.filters:
        chapter.entry(
            spaced(each.name),
            sentence(chapter.clause(each.require)),
            "One that fails is reported with a warning." if each.warns else "",
            at=("selection", "filters", each.name),
        )
    _seats(chapter, rules)
    return chapter


def order(chapter: Chapter, keys: Sequence[Expression]) -> Markup:
    return joined((chapter.phraser(key).order(key.tree) for key in keys), ", then by ")


def _seats(chapter: Chapter, rules: BasketRules) -> None:
    rule = rules.selection
    if keys := (*rule.rank, *rule.ties):
        first, ties = (rule.rank, rule.ties) if rule.rank else (keys, ())
        ranking, further = order(chapter, first), order(chapter, [key for key in ties if key not in first])
        chapter.say(
            fill("Those that qualify are ranked by {}.", ranking),
            fill("Ties are decided by {}, then by id.", further) if further else "Ties are decided by id.",
        )
    if rule.one_seat_per:
        words = (
            "Instruments with the same {} count as one: they share one seat and the best of their ranks, "
            "and all that qualify enter together."
        )
        chapter.say(fill(words, chapter.label(rule.one_seat_per)))
    if rule.take:
        words = "The index has {} seats." if rule.tiers else "The first {} become members."
        if rule.limits and not rule.tiers:
            words = "The index has {} seats, which are filled in order of rank."
        short = " with a warning" if rule.warns_if_short else ""
        chapter.say(fill(words, chapter.noun(rule.take)), f"If too few qualify, seats stay empty{short}.")
    elif not rule.tiers:
        chapter.say(f"All that qualify become members{', in order of rank' if rule.limits else ''}.")
    if rule.limits:
        chapter.say("A candidate is passed over if its group is full.")
    for number, limit in enumerate(rule.limits):
        group = chapter.label(limit.per)
        if limit.take.each:
            seats = chapter.equation("limit", limit.take)
            chapter.say(
                fill("No {} has more members than its limit:", group), at=("selection", "limits", number)
            )
            chapter.show(seats)
        else:
            words = fill("No {} has more than {} members.", group, chapter.noun(limit.take))
            chapter.say(words, at=("selection", "limits", number))
    if rule.tiers:
        chapter.say("Seats are filled in these steps, while any are left:")
    for number, tier in enumerate(rule.tiers):
        where = fill(" if {}", chapter.clause(tier.where)) if tier.where else ""
        turn = fill("by {}", order(chapter, tier.rank)) if tier.rank else "in order of rank"
        words = fill("A candidate that is left is admitted{}, {}.", where, turn)
        chapter.entry(
            f"{number + 1}. {tier.name[:1].upper()}{tier.name[1:]}", words, at=("selection", "admit", number)
        )
