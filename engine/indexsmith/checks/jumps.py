"""Moves of a price that its corporate actions do not explain, and splits that the price does not show."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from indexsmith.checks.findings import figure, summarise
from indexsmith.checks.history import pair_keys
from indexsmith.days import iso
from indexsmith.errors import Fault, Location
from indexsmith.readers.cells import Floats, Ints, Mask

JUMP = 1.4
"""The factor, up or down, from which a move is a jump. It is just short of a split of two into three."""

VISIBLE_SPLIT = 1.2
"""A smaller split cannot be told from an ordinary day."""

_JUMP_AFTER_PAUSE = 1.9
_PAUSE_DAYS = 10
_NEAR_DAYS = 10


@dataclass(frozen=True)
class Moves:
    """Steps from one close of an instrument to its next: at least every jump, and every step over a split."""

    codes: NDArray[Any]
    from_days: Ints
    days: Ints
    before: Floats
    after: Floats


@dataclass(frozen=True)
class Effects:
    """Corporate actions, as the factor by which each should move the price: 1 where that is unknown."""

    codes: Ints
    days: Ints
    ratios: Floats
    is_split: Mask


def judge_moves(
    moves: Moves, effects: Effects, ids: Sequence[str], locate: Callable[[int], Location] | None = None
) -> list[Fault]:
    """A warning for each move that is at odds with the actions that went ex during it."""
    move = np.log(moves.after) - np.log(moves.before)
    expected, actions, unknown, splits = _during(moves, effects)
    surprise = np.abs(move - expected)
    limit = np.log(np.where(moves.days - moves.from_days > _PAUSE_DAYS, _JUMP_AFTER_PAUSE, JUMP))

    unseen = (splits > 0) & (np.abs(expected) >= np.log(VISIBLE_SPLIT)) & (np.abs(move) < surprise)
    hundredfold = ~unseen & (np.abs(surprise - np.log(100)) < np.log(JUMP))
    jumped = ~unseen & ~hundredfold & (surprise > limit) & (unknown == 0)

    def report(what: str, found: Mask, explain: Callable[[int], tuple[str, str]]) -> list[Fault]:
        def describe(index: int) -> Fault:
            cause, remedy = explain(index)
            closes = f"the close goes from {figure(moves.before[index])} to {figure(moves.after[index])}"
            fault = Fault(f"{cause}: {closes}", remedy, locate(index) if locate else None)
            return fault.about(f"{ids[moves.codes[index]]} on {iso(moves.days[index])}")

        return summarise(what, np.flatnonzero(found), describe, moves.codes[found], ids)

    def no_action(index: int) -> tuple[str, str]:
        return "a jump with no action", _likely_cause(moves, effects, index, float(move[index]))

    def wrong_terms(index: int) -> tuple[str, str]:
        swapped = splits[index] and abs(move[index] + expected[index]) < np.log(JUMP)
        return (
            f"a jump that does not fit its action, which leads to {_rough(moves, index, expected)}",
            "Likely `old_shares` and `new_shares` are swapped."
            if swapped
            else "Likely the action's terms are wrong, or in another unit than the price.",
        )

    pence = "a jump by a factor of about 100", "Likely pence and pounds, or cents and whole units, are mixed."
    adjusted = (
        "a split with no jump",
        "Likely the closes are already adjusted for the split, which would then count twice, "
        "or its ex-date is wrong. Give unadjusted closes.",
    )
    return [
        *report("jumps by about 100", hundredfold, lambda _: pence),
        *report("jumps with no action", jumped & (actions == 0), no_action),
        *report("jumps that do not fit their action", jumped & (actions > 0), wrong_terms),
        *report("splits with no jump", unseen, lambda _: adjusted),
    ]


def _during(moves: Moves, effects: Effects) -> list[Floats]:
    """For each move: the logarithm expected, and how many actions, of unknown effect, and splits it spans."""
    moved = np.flatnonzero(np.isin(effects.codes, moves.codes))
    keys = pair_keys(effects.codes[moved], effects.days[moved])
    order = np.argsort(keys, kind="stable")
    keys, chosen = keys[order], moved[order]
    start = np.searchsorted(keys, pair_keys(moves.codes, moves.from_days), "right")
    stop = np.searchsorted(keys, pair_keys(moves.codes, moves.days), "right")
    ratios = effects.ratios[chosen]
    ratios = np.where(np.isfinite(ratios) & (ratios > 0), ratios, 1.0)
    terms = np.log(ratios), np.ones(len(chosen)), ratios == 1, effects.is_split[chosen]
    totals = (np.concatenate([[0.0], np.cumsum(term)]) for term in terms)
    return [total[stop] - total[start] for total in totals]


def _rough(moves: Moves, index: int, expected: Floats) -> str:
    with np.errstate(over="ignore"):
        return f"about {moves.before[index] * np.exp(expected[index]):.6g}"


def _likely_cause(moves: Moves, effects: Effects, index: int, move: float) -> str:
    near = effects.is_split & (effects.codes == moves.codes[index])
    near &= np.abs(effects.days.astype(np.int64) - moves.days[index]) <= _NEAR_DAYS
    if near.any():
        return (
            f"Likely the split of {iso(effects.days[near][0])} has the wrong ex-date, "
            "or only some of the closes are adjusted for it."
        )
    if abs(move) < np.log(50):
        size = np.exp(abs(move))
        terms = Fraction(size).limit_denominator(2 if size < 3 else 1)
        if abs(size / terms - 1) < 0.06:
            old, new = sorted(terms.as_integer_ratio(), reverse=move > 0)
            return f"Unless the move is real, a split of {old} into {new} is likely missing from `actions`."
    return "Likely a wrong price, or an action that is missing. If the move is real, nothing need be done."
