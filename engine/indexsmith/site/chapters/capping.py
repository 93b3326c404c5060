"""The steps of capping, in the chapter on weighting."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from indexsmith.language.syntax import Name
from indexsmith.rulebook.basket.caps import WEIGHT_NAMES, Cap
from indexsmith.site.chapter import Chapter
from indexsmith.site.english import listed
from indexsmith.site.markup import fill


def capping(chapter: Chapter, caps: Sequence[Cap], are_held: bool) -> None:
    """`are_held` says whether the counts give the capped weights."""
    if len(caps) > 1:
        chapter.say("The caps apply one after the other.")
    occasion = "when the weights are set" if are_held else "in the target weights"
    is_numbered = len(caps) > 1 and not all(cap.is_unconditional for cap in caps)
    for number, cap in enumerate(caps, 1):
        _step(chapter, cap, str(number) if is_numbered or cap.steps else "", occasion)


def capping_summary(chapter: Chapter, caps: Sequence[Cap]) -> str:
    """A few words to follow those on the weights, such as "capped at 10% for each company"."""
    flat = [each for cap in caps for each in cap.together or (cap,)]
    limits = [(cap.limit, cap.each) for cap in flat if cap.limit and not cap.limit.each and not cap.floor]
    if len(limits) < len(flat) or not all(cap.is_unconditional for cap in caps):
        return "capped in steps" if len(caps) > 1 else "capped by a formula"
    each = (fill("{} for each {}", chapter.noun(limit), chapter.label(group)) for limit, group in limits)
    return fill("capped at {}", listed(each))


def _step(chapter: Chapter, cap: Cap, number: str, occasion: str) -> None:
    sentences = [f"Step {number}." if number else ""]
    if cap.when and cap.when.constant is not True:
        sentences.append(fill("This step applies only if {}.", chapter.clause(cap.when)))
    if cap.repeat_while:
        sentences.append(fill("This step is repeated while {}.", chapter.clause(cap.repeat_while)))
    if cap.where:
        words = "It concerns each {} for which {}, and any other keeps its weight."
        sentences.append(fill(words, _group(chapter, cap), chapter.clause(cap.where)))
    if _compares_groups(cap):
        words = "Its formulas compare and add up the weights of each {} as a whole."
        sentences.append(fill(words, _group(chapter, cap)))
    sentences += _effect(chapter, cap, occasion if cap.is_unconditional else "after this step")
    chapter.say(*sentences, at=cap.path, about="cap")
    for inner, step in enumerate(cap.steps, 1):
        _step(chapter, step, f"{number}.{inner}", "after this step")


def _compares_groups(cap: Cap) -> bool:
    """Whether a formula of the step reads the weights of groups that may have several members."""
    formulas = (cap.when, cap.repeat_while, cap.where, cap.total_of, cap.limit, cap.floor, cap.by)
    return cap.each.tree != Name("id") and any(each and each.names & WEIGHT_NAMES for each in formulas)


def _effect(chapter: Chapter, cap: Cap, occasion: str) -> Iterator[str]:
    pool = fill(" of the same {}", chapter.label(cap.within)) if cap.within else ""
    if cap.steps:
        yield "It consists of the steps below."
    elif cap.together:
        for each in cap.together:
            chapter.note(each.path, "cap")
            yield _bounds(chapter, each, occasion)
        yield "These bounds hold at once. The members of a group at its bound are scaled by a common factor."
    elif cap.by:
        words = "Each {} shares its weight anew with the others{}, in proportion to {}."
        yield fill(words, _group(chapter, cap), pool, chapter.noun(cap.by))
    else:
        yield _bounds(chapter, cap, occasion)
        share = "in proportion"
        if cap.excess_by:
            equal = cap.excess_by.constant is not None
            share = "in equal parts" if equal else fill("in proportion to {}", chapter.noun(cap.excess_by))
        again = ", again and again until none is " + ("out of bounds" if cap.floor else "over the cap")
        moves = "A shortfall comes from, and an excess goes to," if cap.floor else "The excess goes to"
        yield fill("{} the others{} {}{}.", moves, pool, share, "" if cap.total_of else again)


def _bounds(chapter: Chapter, cap: Cap, occasion: str) -> str:
    sides = (("less", cap.floor), ("more", cap.limit))
    bounds = listed((fill("{} than {}", side, chapter.noun(bound)) for side, bound in sides if bound), "or")
    if cap.total_of:
        words = "Take each {} for which {}. If these weigh {} in all, they are scaled to that total."
        return fill(words, _group(chapter, cap), chapter.clause(cap.total_of), bounds)
    words = "No such {} weighs {} {}." if cap.where else "No {} weighs {} {}."
    return fill(words, _group(chapter, cap), bounds, occasion)


def _group(chapter: Chapter, cap: Cap) -> str:
    return "member" if cap.each.tree == Name("id") else chapter.label(cap.each)
