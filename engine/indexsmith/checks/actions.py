"""Corporate actions: their terms, and what they should do to the price."""

from __future__ import annotations

import numpy as np

from indexsmith.actions import ACTIONS, CASH_ACTIONS
from indexsmith.checks.findings import figure
from indexsmith.checks.history import History, pair_keys, positions
from indexsmith.checks.jumps import Effects
from indexsmith.checks.keys import first_rows
from indexsmith.checks.rows import optional_numbers, report_rows, rows_with
from indexsmith.days import NO_DAY
from indexsmith.errors import Fault, suggest
from indexsmith.readers.cells import Floats, Ints, Mask
from indexsmith.readers.table import Table
from indexsmith.readers.texts import normal_name

TERMS = {
    **dict.fromkeys((*CASH_ACTIONS, "factor"), ("amount",)),
    "split": ("new_shares", "old_shares"),
    "rights": ("new_shares", "old_shares", "price"),
    "spin_off": ("new_shares", "old_shares", "new_id"),
}
"""The columns that each type of action with an effect on the price must fill."""


def unknown_types(actions: Table) -> list[Fault]:
    codes, labels = actions.texts("type")
    rows = first_rows(codes, np.array([*(normal_name(label) not in ACTIONS for label in labels), False]))

    def explain(row: int) -> tuple[str, str]:
        return f"`{labels[codes[row]]}` is no type of action", suggest(labels[codes[row]], ACTIONS)

    return report_rows(actions, "unknown types", rows, explain)


def missing_terms(actions: Table) -> list[Fault]:
    lacking = {}
    for column in ("amount", "new_shares", "old_shares", "price", "new_id"):
        if column == "new_id" and actions.has(column):
            empty = actions.texts(column)[0] < 0
        else:
            empty = np.isnan(optional_numbers(actions, column))
        lacking[column] = empty & rows_with(actions, "type", *(t for t in TERMS if column in TERMS[t]))
    codes, labels = actions.texts("type")

    def explain(row: int) -> tuple[str, str]:
        columns = " and no ".join(f"`{column}`" for column, rows in lacking.items() if rows[row])
        return f"the `{labels[codes[row]]}` has no {columns}", "Give the action's terms."

    rows = np.flatnonzero(np.any(list(lacking.values()), axis=0))
    return report_rows(actions, "actions with terms missing", rows, explain)


def price_effects(actions: Table | None, prices: History) -> Effects:
    """What each action should do to the price of its instrument. A repeated row counts once."""
    if actions is None:
        return Effects(np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0), np.empty(0, np.bool_))
    codes, labels = actions.texts("id")
    codes, days = positions(labels, prices.ids)[codes], actions.dates("ex_date")
    amount, new, old, price = (
        optional_numbers(actions, column) for column in ("amount", "new_shares", "old_shares", "price")
    )
    close = _close_before(prices, codes, days)
    is_split = rows_with(actions, "type", "split")
    is_cash = _pays_in_listing_currency(actions)
    with np.errstate(all="ignore"):
        ratios = np.select(
            [is_split, is_cash, rows_with(actions, "type", "rights"), rows_with(actions, "type", "factor")],
            [old / new, 1 - amount / close, (old + new * price / close) / (old + new), 1 / amount],
            default=1.0,
        )
    keys = np.stack([codes, days, actions.texts("type")[0]], axis=1)
    kept = np.unique(keys, axis=0, return_index=True)[1]
    kept = kept[(codes[kept] >= 0) & (days[kept] != NO_DAY)]
    return Effects(codes[kept], days[kept], ratios[kept], is_split[kept])


def payments_above_price(actions: Table | None, prices: History) -> list[Fault]:
    if actions is None:
        return []
    codes, labels = actions.texts("id")
    close = _close_before(prices, positions(labels, prices.ids)[codes], actions.dates("ex_date"))
    amount = optional_numbers(actions, "amount")

    def explain(row: int) -> tuple[str, str]:
        return (
            f"the payment of {figure(amount[row])} is not below the close before it, {figure(close[row])}",
            "Likely it is in pence or cents and the price is not. A calculation refuses it for a member.",
        )

    rows = np.flatnonzero(_pays_in_listing_currency(actions) & (amount >= close))
    return report_rows(actions, "payments above the price", rows, explain)


def _pays_in_listing_currency(actions: Table) -> Mask:
    """An amount in another currency says nothing without a rate."""
    is_cash = rows_with(actions, "type", *CASH_ACTIONS)
    return is_cash & (actions.texts("currency")[0] < 0) if actions.has("currency") else is_cash


def _close_before(prices: History, codes: Ints, days: Ints) -> Floats:
    """The last close of each id before each day, or NaN."""
    if not len(prices.values):
        return np.full(len(codes), np.nan)
    last = np.searchsorted(pair_keys(prices.codes, prices.days), pair_keys(codes, days)) - 1
    return np.where((last >= 0) & (prices.codes[last] == codes), prices.values[last], np.nan)
