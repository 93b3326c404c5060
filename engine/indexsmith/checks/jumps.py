"""Closes that are at odds with the close before them and with the corporate actions in between."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from fractions import Fraction

import numpy as np

from indexsmith.actions import CASH_ACTIONS, PRICE_ACTIONS, TYPES, Timeline, type_mask
from indexsmith.actions.timeline import stamp
from indexsmith.checks.cases import Cases
from indexsmith.checks.findings import figure
from indexsmith.checks.window import Steps, Window
from indexsmith.days import iso
from indexsmith.errors import DataError
from indexsmith.exact import Floats, Ints
from indexsmith.market.market import Market

JUMP = 1.4
"""The factor, up or down, from which a move is a jump. It is just short of a split of two into three."""

VISIBLE_SPLIT = 1.2
"""A smaller split cannot be told from an ordinary day."""

_JUMP_AFTER_PAUSE = 1.9
_PAUSE_DAYS = 10
_NEAR_DAYS = 10
_SMALL_PAYMENT = 0.1  # of the price
_STALE_DAYS = 5
_SPLITS = tuple(each.name for each in TYPES if each.split)


def _where_known(values: Callable[[Ints], Floats], items: Ints) -> Floats:
    """The values for some items, and NaN for each that lacks a rate or has terms that cannot be right."""
    try:
        return values(items) if len(items) else np.empty(0)
    except DataError:
        if len(items) == 1:
            return np.full(1, np.nan)
        return np.concatenate([_where_known(values, half) for half in np.array_split(items, 2)])


def _large_actions(window: Window) -> tuple[Ints, Floats]:
    """The actions that may move a price by much, with the last close before each."""
    actions, closes = window.market.actions, window.market.closes
    rows = actions.of_types(PRICE_ACTIONS)
    rows = rows[actions.days[rows] > closes.days[window.top]]
    eves, ids = closes.rows(actions.days[rows] - 1), actions.ids[rows]
    before = closes.matrix[eves, ids]
    if np.isnan(before).any():
        before = closes.matrix[closes.last_rows[eves, ids], ids]
    is_small = type_mask(CASH_ACTIONS)[actions.types[rows]] & (actions.currencies.codes[rows] < 0)
    is_small &= actions.terms["amount"][rows] < _SMALL_PAYMENT * before
    large = ~is_small & ~np.isnan(before)
    return rows[large], before[large]


def payment_above_price(window: Window) -> Iterator[Cases]:
    """A dividend or another payment is not below the last close before it."""
    actions, prices = window.market.actions, window.market.prices
    rows = _large_actions(window)[0]
    rows = rows[type_mask(CASH_ACTIONS)[actions.types[rows]]]
    paid = _where_known(lambda some: prices.term("amount", some).value, rows)
    before = _where_known(lambda some: prices.at(actions.ids[some], actions.days[some] - 1).value, rows)

    def explain(row: int) -> tuple[str, str]:
        return (
            f"the payment of {figure(paid[row])} is not below the close before it, {figure(before[row])}",
            "Likely it is in pence or cents and the price is not. Check the amount and its currency.",
        )

    yield Cases.where(actions.table.take(actions.table_rows[rows]), paid >= before, explain)


def _is_jump(before: Floats, after: Floats) -> np.ndarray:
    ratios = after / before
    return (ratios > JUMP) | (ratios < 1 / JUMP)


def _telling_steps(window: Window) -> Steps:
    """Every jump, and every step over an action that may move the price by much."""
    actions, closes, pauses = window.market.actions, window.market.closes, window.pauses
    rows = _large_actions(window)[0]
    ids, eves = actions.ids[rows], closes.rows(actions.days[rows] - 1)
    over = Steps(ids, eves, eves + 1).take(eves + 1 < len(closes.days))
    over = over.take(~np.isnan(closes.matrix[over.starts, over.ids] + closes.matrix[over.ends, over.ids]))
    paused = _is_jump(closes.matrix[pauses.starts, pauses.ids], closes.matrix[pauses.ends, pauses.ids])
    paused |= _count(window.market, rows, pauses) > 0
    return window.steps_where(_is_jump).joined(over).joined(pauses.take(paused))


def _count(market: Market, rows: Ints, steps: Steps) -> Ints:
    """How many of some actions go ex during each step."""
    timeline, days = Timeline(rows, market.actions.ids, market.actions.days), market.closes.days
    return timeline.passed(steps.ids, days[steps.ends]) - timeline.passed(steps.ids, days[steps.starts])


def price_jump(window: Window) -> Iterator[Cases]:
    """A close jumps with no action to explain it, or does not show a split."""
    market, steps = window.market, _telling_steps(window)
    actions, closes = market.actions, market.closes
    since, days = closes.days[steps.starts], closes.days[steps.ends]
    before, after = closes.matrix[steps.starts, steps.ids], closes.matrix[steps.ends, steps.ids]
    theoretical = _where_known(
        lambda some: market.prices.at(steps.ids[some], days[some], since[some]).value, np.arange(len(days))
    )
    move, expected = np.log(after / before), np.nan_to_num(np.log(theoretical / before))
    surprise = np.abs(move - expected)
    has_action = _count(market, actions.of_types(PRICE_ACTIONS), steps) > 0
    has_split = _count(market, actions.of_types(_SPLITS), steps) > 0
    is_open = np.isnan(theoretical) | (_count(market, actions.notices, steps) > 0)
    unseen = has_split & (np.abs(expected) >= np.log(VISIBLE_SPLIT)) & (np.abs(move) < surprise)
    hundredfold = np.abs(surprise - np.log(100)) < np.log(JUMP)
    jumped = ~is_open & (surprise > np.log(np.where(days - since > _PAUSE_DAYS, _JUMP_AFTER_PAUSE, JUMP)))

    def explain(n: int) -> tuple[str, str]:
        if unseen[n]:
            cause = "a split with no jump"
            remedy = (
                "Likely the closes are already adjusted for the split, which would then count twice, "
                "or its ex-date is wrong. Give unadjusted closes."
            )
        elif hundredfold[n]:
            cause = "a jump by a factor of about 100"
            remedy = "Likely pence and pounds, or cents and whole units, are mixed."
        elif has_action[n]:
            cause = f"a jump that does not fit its action, which leads to about {theoretical[n]:.6g}"
            remedy = "Likely the action's terms are wrong, or in another unit than the price."
            if has_split[n] and abs(move[n] + expected[n]) < np.log(JUMP):
                remedy = "Likely `old_shares` and `new_shares` are swapped."
        else:
            cause, remedy = "a jump with no action", _likely_cause(market, steps.ids[n], days[n], move[n])
        return f"{cause}: the close goes from {figure(before[n])} to {figure(after[n])}", remedy

    yield window.data.price_cases(steps.ids, days, explain).only(unseen | hundredfold | jumped)


def _likely_cause(market: Market, instrument: int, day: int, move: float) -> str:
    actions = market.actions
    near = actions.between(day - _NEAR_DAYS - 1, day + _NEAR_DAYS)
    if len(near := near[(actions.ids[near] == instrument) & type_mask(_SPLITS)[actions.types[near]]]):
        return (
            f"Likely the split of {iso(actions.days[near[0]])} has the wrong ex-date, "
            "or only some of the closes are adjusted for it."
        )
    if abs(move) < np.log(50):
        size = np.exp(abs(move))
        terms = Fraction(size).limit_denominator(2 if size < 3 else 1)
        if abs(size / terms - 1) < 0.06:
            old, new = sorted(terms.as_integer_ratio(), reverse=bool(move > 0))
            return f"Unless the move is real, a split of {old} into {new} is likely missing from `actions`."
    return "Likely a wrong price, or an action that is missing. If the move is real, nothing need be done."


def stale_price(window: Window) -> Iterator[Cases]:
    """Five closes in a row are equal."""
    closes, pauses = window.market.closes, window.pauses
    paused = closes.matrix[pauses.starts, pauses.ids] == closes.matrix[pauses.ends, pauses.ids]
    same = window.steps_where(np.equal).joined(pauses.take(paused))
    continues = stamp(same.ids[1:], same.starts[1:]) == stamp(same.ids[:-1], same.ends[:-1])
    edges = np.flatnonzero(np.diff(continues, prepend=False, append=False))
    firsts, lasts = edges[0::2], edges[1::2]
    counts = lasts - firsts + 2
    firsts, lasts, counts = (each[counts >= _STALE_DAYS] for each in (firsts, lasts, counts))
    ids, starts, until = same.ids[firsts], same.starts[firsts], closes.days[same.ends[lasts]]

    def explain(n: int) -> tuple[str, str]:
        return (
            f"a stale price: the close stays at {figure(closes.matrix[starts[n], ids[n]])} "
            f"for {counts[n]} days, until {iso(until[n])}",
            "Likely trading was suspended, or the source repeats its last price.",
        )

    yield window.data.price_cases(ids, closes.days[starts], explain, until)


def rows_before_listing(window: Window) -> Iterator[Cases]:
    """A history opens with rows of no volume, and jumps when trading begins."""
    closes = window.market.closes
    if (volumes := closes.extra("volume")) is None:
        return
    traded = np.flatnonzero(closes.first_days <= closes.last)
    found: list[tuple[int, int, int]] = []
    for id_ in traded[volumes[closes.rows(closes.first_days[traded]), traded] == 0].tolist():
        rows = np.flatnonzero(~np.isnan(closes.matrix[:, id_]))
        count = int(np.argmax(volumes[rows, id_] > 0))
        if count and _is_jump(*closes.matrix[rows[count - 1 : count + 1], id_]):
            found.append((id_, count, int(closes.days[rows[count]])))
    ids, counts, firsts = np.array(found, np.int64).reshape(-1, 3).T

    def explain(n: int) -> tuple[str, str]:
        return (
            f"{counts[n]} rows with no volume come before the first trade on {iso(firsts[n])}, "
            "at a quite different price",
            "Likely they are from before the listing, or of another security. Remove them.",
        )

    yield window.data.price_cases(ids, closes.first_days[ids], explain, firsts)
