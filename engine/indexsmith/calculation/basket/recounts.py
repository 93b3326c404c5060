"""Changes that give a member another count or free float between two regular chainings."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from indexsmith.calculation.basket.changes import Notice, Swap
from indexsmith.calculation.basket.context import Context
from indexsmith.calculation.basket.holdings import Holdings
from indexsmith.calculation.basket.scopes import Members
from indexsmith.calculation.basket.weighting import not_negative, signed_if_allowed
from indexsmith.exact import Ints, positions


def recount(
    context: Context, holdings: Holdings, notices: Sequence[Notice], closes: Ints
) -> tuple[list[Swap], Holdings]:
    """Heed some notices, no two of one member, each at its close. Those that change anything are returned."""
    instruments = np.array([notice.instrument for notice in notices], np.int64)
    orders, members = np.array([notice.order for notice in notices]), positions(holdings.ids, instruments)[0]

    def scope_of(rows: Ints) -> Members:
        values = {name: holdings[name].take(members[rows]) for name in ("q", "ff", "c", "cap_factor")}
        return Members(context, instruments[rows], int(closes.max()), values, closes[rows])

    made = []
    for order in np.unique(orders).tolist():
        rows = np.flatnonzero((orders == order) & holdings["frozen"].missing[members])
        change = notices[int((orders == order).argmax())].change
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
        holdings = holdings.with_values(members[rows], columns)
        made += [Swap(notices[row], -1, -1, updates=True) for row in rows[differs].tolist()]
    return made, holdings
