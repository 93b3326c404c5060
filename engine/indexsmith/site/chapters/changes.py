"""Members that leave or enter a basket between reviews."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from indexsmith.language.syntax import Choice, Name
from indexsmith.rulebook import BasketRules
from indexsmith.rulebook.basket.changes import SPUN_OFF, Change, changed_attribute, parent_list
from indexsmith.site.chapter import Chapter
from indexsmith.site.english import article, listed
from indexsmith.site.markup import fill, joined, tag
from indexsmith.site.phrasing import action_name

_OUTCOMES = {
    "remove": "the member leaves the index",
    "add": "the instrument enters the index",
    "update": "the member is updated",
    "freeze": "the member's price is frozen until the next regular chaining",
    "zero when unpriced": "the member counts as zero on days with no price, until the next regular chaining",
}


def changes(rules: BasketRules) -> Chapter:
    chapter = Chapter("Changes between reviews", rules)
    for change in rules.changes:
        parts = (joined(part(chapter, change), " ") for part in (_occasion, _succession))
        paragraphs = [tag("p", part) for part in parts if part]
        chapter.entry(change.name, *paragraphs, *_count(chapter, change), at=("changes", change.name))
    return chapter


def _cause(trigger: str, indices: Collection[str]) -> str:
    if parent := parent_list(trigger):
        event = "deletion from" if trigger.startswith("leaves") else "admission to"
        return f"{event} the {'index' if parent in indices else 'list'} {parent}"
    if attribute := changed_attribute(trigger):
        return f"a change of {attribute.replace('_', ' ')} in the reference data"
    if trigger == SPUN_OFF:
        return "being spun off from a member"
    return "a committee's decision" if trigger == "decision" else article(action_name(trigger))


def _usual_timing(trigger: str) -> str:
    """When a change without an `effective` day of its own takes effect."""
    if changed_attribute(trigger):
        return "A value of the reference data takes effect at the close of its date."
    if trigger == SPUN_OFF:
        return "For a new company this takes effect at the close of the ex-date."
    return "This takes effect on the date of the event."


def _occasion(chapter: Chapter, change: Change) -> Iterator[str]:
    condition = fill(" if {}", chapter.clause(change.when)) if change.when else ""
    indices = chapter.rules.parents if isinstance(chapter.rules, BasketRules) else ()
    causes = (_cause(trigger, indices) for trigger in change.after)
    occasion = fill("After {}", listed(causes, "or")) if change.after else "At a regular chaining"
    yield fill("{}, {}{}.", occasion, _OUTCOMES[change.do], condition)
    if change.after and change.effective.tree == Name("ex_date"):
        yield from dict.fromkeys(map(_usual_timing, change.after))
    elif change.after:
        phraser, day, subject = chapter.phraser(change.effective), change.effective.tree, "The"
        while isinstance(day, Choice):
            words = (
                "If {}, the change applies from {}."
                if subject == "The"
                else "Else, if {}, it applies from {}."
            )
            yield fill(words, phraser.clause(day.condition), phraser.noun(day.then))
            day, subject = day.otherwise, "Otherwise the"
        yield fill("{} change applies from {}.", subject, phraser.noun(day))


def _count(chapter: Chapter, change: Change) -> Iterator[str]:
    if change.price:
        yield tag("p", "It leaves at this price, and the level takes the difference from its last close:")
        yield chapter.equation("p", change.price, each=True, new=True)
    if change.after and (change.do in ("add", "update") or change.successor):
        subject = {"add": "It enters with", "update": "It gets"}.get(change.do, "A successor enters with")
        subject = "The successor then has" if "acquirer" in change.successor else subject
        for name, formula, what in (("q", change.count, "count"), ("ff", change.free_float, "free float")):
            if formula:
                yield tag("p", f"{subject} this {what}:")
                yield chapter.equation(name, formula, each=True, new=name in formula.names)


def _succession(chapter: Chapter, change: Change) -> Iterator[str]:
    if change.do != "remove":
        return
    if change.successor:
        ranking = fill("of {}", chapter.noun(change.ranked_at)) if change.ranked_at else "of the last review"
        sources = {
            "named": "the one that is named with the event",
            "acquirer": "the company that gives its shares for the member's, which may be a member already",
            "next": fill("the next in the ranking {}", ranking),
        }
        yield fill("Its successor is {}.", joined((sources[each] for each in change.successor), ", or else "))
        if change.successor_where and "next" in change.successor:
            yield fill(
                "A candidate from the ranking is taken only if {}.", chapter.clause(change.successor_where)
            )
        if change.successor_where and "acquirer" in change.successor:
            yield fill("The acquirer's shares are taken only if {}.", chapter.clause(change.successor_where))
        yield f"With no successor the member {'stays' if change.keeps_without_successor else 'still leaves'}."
    else:
        yield (
            "But it stays for want of a successor."
            if change.keeps_without_successor
            else "It is not replaced."
        )
    if change.after and change.successor and not change.chains:
        yield "A successor takes the leaver's place without a chaining."
        if not change.keeps_without_successor:
            yield "Without one, the index is chained."
    elif change.after:
        yield "The index is chained."
