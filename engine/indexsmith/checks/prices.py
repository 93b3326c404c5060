"""Payments that a price cannot bear, and closes from before a listing."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from indexsmith.actions import CASH_ACTIONS, PRICE_ACTIONS, type_mask
from indexsmith.checks.cases import Cases
from indexsmith.checks.findings import figure
from indexsmith.checks.gate.findings import NOTABLE
from indexsmith.checks.gate.scan import where_known
from indexsmith.checks.window import Window
from indexsmith.days import iso
from indexsmith.exact import Floats, Ints

_SMALL_PAYMENT = 0.1  # of the price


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
    paid = where_known(lambda some: prices.term("amount", some).value, rows)
    before = where_known(lambda some: prices.at(actions.ids[some], actions.days[some] - 1).value, rows)

    def explain(row: int) -> tuple[str, str]:
        return (
            f"the payment of {figure(paid[row])} is not below the close before it, {figure(before[row])}",
            "Likely it is in pence or cents and the price is not. Check the amount and its currency.",
        )

    yield Cases.where(actions.table.take(actions.table_rows[rows]), paid >= before, explain)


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
        if count and np.ptp(np.log(closes.matrix[rows[count - 1 : count + 1], id_])) > NOTABLE:
            found.append((id_, count, int(closes.days[rows[count]])))
    ids, counts, firsts = np.array(found, np.int64).reshape(-1, 3).T

    def explain(n: int) -> tuple[str, str]:
        return (
            f"{counts[n]} rows with no volume come before the first trade on {iso(firsts[n])}, "
            "at a quite different price",
            "Likely they are from before the listing, or of another security. Remove them.",
        )

    yield window.data.price_cases(ids, closes.first_days[ids], explain, firsts)
