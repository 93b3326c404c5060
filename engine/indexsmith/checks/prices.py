"""Closes that are unlikely to be those at which a share traded."""

from __future__ import annotations

import numpy as np

from indexsmith.checks.actions import payments_above_price, price_effects
from indexsmith.checks.findings import figure
from indexsmith.checks.history import History, pair_keys
from indexsmith.checks.jumps import JUMP, Moves, judge_moves
from indexsmith.days import iso
from indexsmith.errors import Fault
from indexsmith.readers.table import Table

_STALE_DAYS = 5


def price_jumps(prices: History, actions: Table | None) -> list[Fault]:
    """Jumps by about 100, jumps with no action, splits with no jump, and payments above the price."""
    effects = price_effects(actions, prices)
    closes = prices.values
    with np.errstate(all="ignore"):
        ratios = closes[1:] / closes[:-1]
    looked_at = (ratios > JUMP) | (ratios < 1 / JUMP)
    del ratios
    ex = np.searchsorted(pair_keys(prices.codes, prices.days), pair_keys(effects.codes, effects.days))
    looked_at[ex[(ex > 0) & (ex < len(closes))] - 1] = True
    ends = np.flatnonzero(looked_at & prices.continues) + 1
    moves = Moves(
        prices.codes[ends], prices.days[ends - 1], prices.days[ends], closes[ends - 1], closes[ends]
    )
    jumps = judge_moves(moves, effects, prices.ids, lambda move: prices.table.locate(prices.rows[ends[move]]))
    return jumps + payments_above_price(actions, prices)


def stale_prices(prices: History) -> list[Fault]:
    """Closes that stay exactly the same for many days."""
    same = prices.continues & (prices.values[1:] == prices.values[:-1])
    edges = np.flatnonzero(np.diff(same, prepend=False, append=False))
    starts, ends = edges[0::2], edges[1::2]

    def describe(start: int) -> Fault:
        end = ends[np.searchsorted(starts, start)]
        return prices.fault(
            start,
            f"a stale price: the close stays at {figure(prices.values[start])} "
            f"for {end - start + 1} days, until {iso(prices.days[end])}",
            "Likely trading was suspended, or the source repeats its last price.",
        )

    return prices.report("stale prices", starts[ends - starts + 1 >= _STALE_DAYS], describe)


def prices_before_listing(prices: History) -> list[Fault]:
    """Leading rows with no volume, far from the first price at which the share traded."""
    if not prices.table.has("volume"):
        return []
    volumes = prices.table.numbers("volume")
    listings = {}
    for span in prices.spans.values():
        if volumes[prices.rows[span.start]] == 0:
            first = span.start + int(np.argmax(volumes[prices.rows[span]] > 0))
            if first > span.start and abs(np.diff(np.log(prices.values[first - 1 : first + 1]))) > np.log(
                JUMP
            ):
                listings[span.start] = first

    def describe(start: int) -> Fault:
        first = listings[start]
        return prices.fault(
            start,
            f"{first - start} rows with no volume come before the first trade on {iso(prices.days[first])}, "
            "at a quite different price",
            "Likely they are from before the listing, or of another security. Remove them.",
        )

    return prices.report("runs of rows before a first trade", np.array(list(listings), np.int64), describe)
