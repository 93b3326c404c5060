"""Counts of shares that the data gives for an earlier day, and the corporate actions since."""

from __future__ import annotations

import numpy as np

from indexsmith.actions import TYPES, Timeline
from indexsmith.calculation.basket.scopes.built_in_names import InstrumentScope
from indexsmith.days import NO_DAY, iso
from indexsmith.errors import Fault
from indexsmith.exact import Ints, Num
from indexsmith.market.market import Market
from indexsmith.rulebook.attributes import Attribute


def followed_counts(scope: InstrumentScope, attribute: Attribute, counts: Num) -> Num:
    """`counts` follow splits and free issues already. Add any rights, and warn of what cannot be followed."""
    market, chaining_day = scope.context.market, scope.context.chaining_day
    known = market.dated_attribute(attribute).days_given(scope.ids, scope.days)
    if attribute.follows_rights:
        since = np.where(known == NO_DAY, scope.days, known)
        if (ratios := market.prices.rights_ratios(scope.ids, since, scope.days)) is not None:
            counts = counts * ratios
    if chaining_day is not None and known.ndim == 1 and scope.day >= scope.adjusted_to:
        _warn_of_old_counts(scope, attribute, known, ~counts.missing, chaining_day)
    return counts


def _warn_of_old_counts(
    scope: InstrumentScope, attribute: Attribute, known: Ints, is_given: np.ndarray, chaining_day: int
) -> None:
    market, ids, undated = scope.context.market, scope.ids, known == NO_DAY
    since = np.where(undated, market.closes.first_days[ids], known)
    for ours, follows_splits in ((is_given & ~undated, True), (is_given & undated, False)):
        timeline = _not_followed(market, follows_splits, follows_splits and attribute.follows_rights)
        if not (ours.any() and len(timeline.rows)):
            continue
        last = timeline.passed(ids, min(chaining_day, market.horizon))
        for member in np.flatnonzero(ours & (last > timeline.passed(ids, since))).tolist():
            row, name = int(timeline.rows[last[member] - 1]), market.instruments.ids[ids[member]]
            if not _lapsed(market, row):
                dated = (
                    f"is of {iso(known[member])}, before" if follows_splits else "has no date, so it misses"
                )
                cause = f"`{attribute.column}` of {name} {dated} {market.actions.describe(row)}."
                remedy = "Give the count after that action in `reference`, with its date."
                scope.warn(Fault(cause, remedy, market.actions.locate(row)), "share counts")


def _lapsed(market: Market, row: int) -> bool:
    """Whether an action offers shares at a price that no holder would pay."""
    actions, rows = market.actions, np.array([row])
    if not actions.as_given(rows).are_paid_issues[0]:
        return False
    ratios = market.prices.rights_ratios(actions.ids[rows], actions.days[rows] - 1, actions.days[rows])
    return ratios is None or ratios.value[0] == 1


def _not_followed(market: Market, follows_splits: bool, follows_rights: bool) -> Timeline:
    """The actions that may change an instrument's shares in issue, and are not applied to its count."""

    def make() -> Timeline:
        actions = market.actions
        rows = actions.of_types(each.name for each in TYPES if not each.cash)
        terms = actions.as_given(rows)
        scaled = terms.issued_ratios().value != 1
        is_factor = ~scaled & (terms.share_ratios().value != 1)
        acquires = np.zeros(len(actions), bool)
        acquires[rows] = terms.are_share_offers & (actions.new_ids[rows] >= 0)
        wanted = is_factor | (scaled & (not follows_splits)) | acquires[rows]
        wanted |= terms.are_paid_issues & (not follows_rights)
        return Timeline(rows[wanted], np.where(acquires, actions.new_ids, actions.ids), actions.days)

    return market.cached(("actions not followed", follows_splits, follows_rights), make)
