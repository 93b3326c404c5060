"""The quick checks that a calculation makes of the data that it has used."""

from __future__ import annotations

import numpy as np

from indexsmith.actions import CASH_ACTIONS, PRICE_ACTIONS, type_mask
from indexsmith.checks.matrix import suspect_prices
from indexsmith.checks.naming import misnamed
from indexsmith.days import Day
from indexsmith.errors import DataError, Fault
from indexsmith.market.market import Market


def doubt_prices(market: Market, first: Day, last: Day) -> list[Fault]:
    """Jumps and missed splits in the closes of some days, and actions that may have been passed over."""
    closes, actions = market.closes, market.actions
    days = slice(max(int(closes.rows(first - 1)), 1), int(closes.rows(last)) + 1)
    rows = actions.between(first - 1, last)
    rows = rows[type_mask(PRICE_ACTIONS)[actions.types[rows]]]
    ids, ex_days, types = actions.ids[rows], actions.days[rows], actions.types[rows]
    ratios, cash = np.ones(len(rows)), type_mask(CASH_ACTIONS)[types]
    before = closes.matrix[closes.rows(ex_days - 1), ids]
    ratios[cash] = 1 - (actions.terms["amount"][rows] / before)[cash]
    ratios[cash & (actions.currencies.codes[rows] >= 0)] = 1
    splits, factors = type_mask(["split"])[types], type_mask(["factor"])[types]
    ratios[splits] = actions.terms["old_shares"][rows[splits]] / actions.terms["new_shares"][rows[splits]]
    ratios[factors] = 1 / actions.terms["amount"][rows[factors]]
    ratios[~(ratios > 0)] = 1
    return misnamed(market.tables, ["actions"]) + suspect_prices(
        closes.days[days], market.instruments.ids, closes.matrix[days], ex_days, ids, ratios, splits
    )


def doubt_series(market: Market) -> list[Fault]:
    from indexsmith.checks.series import suspect_series

    try:
        return suspect_series(market.tables)
    except DataError:
        return []  # an index that needs the table has reported this
