"""Changes that give a member another count or free float between two regular chainings."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from indexsmith.calculation.basket.membership.changes import MemberChange
from indexsmith.calculation.basket.membership.due_changes import DueChange
from indexsmith.calculation.basket.scopes.context import Context
from indexsmith.calculation.basket.scopes.members import Members
from indexsmith.calculation.basket.state.holdings import Holdings
from indexsmith.calculation.basket.weights.weighting import not_negative, signed_if_allowed
from indexsmith.days import NO_DAY
from indexsmith.exact import Ints, Num, positions
from indexsmith.rulebook.basket.changes import changed_attribute


def recount(
    context: Context, holdings: Holdings, due_changes: Sequence[DueChange], closes: Ints
) -> tuple[list[MemberChange], Holdings]:
    """Make some updates, no two of one member, each at its close. Those that change anything are returned.

    A change of `reference` is judged on the data of its own day, unless a review has come in between.
    """
    ids = np.array([due.instrument for due in due_changes], np.int64)
    orders, members = np.array([due.order for due in due_changes]), positions(holdings.ids, ids)[0]
    days = np.minimum(
        closes, [each.known if changed_attribute(each.cause) else each.effective for each in due_changes]
    )
    stands = holdings["frozen"].missing[members] & (days >= (context.reviewed or NO_DAY))
    ratios = _shares_since(context, ids, days, closes)

    def scope_of(rows: Ints) -> Members:
        values = {name: holdings[name].take(members[rows]) for name in ("q", "ff", "c", "cap_factor")}
        if ratios is not None:
            values["q"] = values["q"] / ratios.take(rows)
        return Members(context, ids[rows], int(closes.max()), values, days[rows])

    made = []
    for order in np.unique(orders).tolist():
        rows, change = (
            np.flatnonzero((orders == order) & stands),
            due_changes[int((orders == order).argmax())].change,
        )
        if len(rows) and change.when:
            rows = rows[change.when.flags(scope_of(rows))]
        if not len(rows):
            continue
        scope, columns, differs = scope_of(rows), {}, np.zeros(len(rows), bool)
        for name, formula, title in (("q", change.count, "count"), ("ff", change.free_float, "free float")):
            if formula:
                check = signed_if_allowed if name == "q" else not_negative
                columns[name] = check(formula, formula.numbers(scope), scope, title)
                differs |= columns[name].compared(scope.get(name)) != 0
        if ratios is not None and "q" in columns:
            columns["q"] = columns["q"] * ratios.take(rows)
        holdings = holdings.with_values(members[rows], columns)
        made += [MemberChange(due_changes[row], -1, -1, updates=True) for row in rows[differs].tolist()]
    return made, holdings


def _shares_since(context: Context, ids: Ints, days: Ints, closes: Ints) -> Num | None:
    """How many shares of the index's count one share has become between each day and its close."""
    market = context.market
    if "q" not in context.rules.adjustments.update:
        return None
    ratios = market.actions.share_ratios(ids, days, closes)
    if any(attribute.follows_rights for attribute in context.rules.attributes.values()):
        rights = market.prices.rights_ratios(ids, days, closes)
        ratios = ratios if rights is None else rights if ratios is None else ratios * rights
    return ratios
