"""The members and weights of a regular chaining, which the variants of an index share."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from indexsmith.calculation.basket.changes import Notice, Swap, standing, swaps
from indexsmith.calculation.basket.scopes import Setting
from indexsmith.calculation.basket.selection import Review, review
from indexsmith.calculation.basket.weighting import Weights, weigh
from indexsmith.days import Day, iso
from indexsmith.errors import DataError
from indexsmith.market.lists import Decision


@dataclass(frozen=True, eq=False)
class Composition:
    review: Review | None
    swaps: list[Swap]
    weights: Weights


@dataclass(frozen=True)
class Dates:
    chaining: Day
    fixing: Day
    cutoff: Day | None
    """None if the chaining has no review."""
    initial: bool = False


def exclusions(decisions: Sequence[Decision], first_day: Day, known: Day) -> dict[int, str]:
    """The instruments that a committee has barred from a composition, with its reasons."""
    barred = (
        each for each in decisions if each.kind == "exclude" and each.day <= known and first_day <= each.until
    )
    return {each.instrument: f"excluded, {each}" for each in barred}


def compose(
    setting: Setting, dates: Dates, notices: Sequence[Notice], excluded: dict[int, str]
) -> Composition:
    """`setting` has the rule's own currency, and the members that could stay."""
    ids, held, day = setting.members, None, dates.chaining
    if dates.cutoff is not None:
        setting = replace(setting, cutoff=dates.cutoff)
        held = review(setting, dates.cutoff, excluded, initial=dates.initial)
        ids = held.ids[held.selected]
    made = swaps(setting, ids, [*notices, *standing(setting, ids, day)], day, excluded)
    for swap in made:
        ids = np.sort(np.append(ids[ids != swap.leaver], [swap.entrant] if swap.entrant >= 0 else ids[:0]))
    if not len(ids):
        counted = Counter(held.reasons.tolist() if held else ())
        why = "; ".join(f"{count} out because {reason}" for reason, count in counted.most_common(3))
        raise DataError(
            f"the index has no members on {iso(day)}: {why or 'there is no candidate'}.",
            "Check that the data reaches back to this day, or start later with --start and --level.",
            setting.rules.cite("selection").location,
        )
    return Composition(held, made, weigh(setting, ids, dates.fixing, day))
