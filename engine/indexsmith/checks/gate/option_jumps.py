"""Prices of options that the move of their underlying cannot explain."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from indexsmith.checks.findings import figure
from indexsmith.checks.gate.findings import Anomaly
from indexsmith.days import Day
from indexsmith.market.contracts import Contract
from indexsmith.market.market import Market
from indexsmith.market.options import Daily, Options

_WRONG_UNIT = 30  # a factor that only a wrong unit gives, unless the underlying moves or the option expires
_QUIET = 0.02  # a move of the underlying that cannot multiply an option's price by that factor
_LAST_DAYS = 7
_LEAST_CHANGE = 0.0005  # of the underlying


def option_jumps(market: Market, contract: Contract, day: Day, least: float) -> Iterator[Anomaly]:
    """An option's price of a day against its last, and its inclusion price against that price."""
    closes, underlying = Options.of(market).closes, market.series(contract.underlying)
    if closes is None or not (spot := underlying.last(day)):
        return
    price, last, included = (
        closes.last(column, contract, on)
        for column, on in (("price", day), ("price", day - 1), ("inclusion_price", day))
    )
    if not price or price[0] != day:
        return
    if included and included[0] == day:
        earlier = underlying.last(day - 1) or spot
        room = abs(spot[1] - earlier[1])  # the underlying may have stood anywhere in between at the time
        if _is_off(price[1], included[1], (-room, room), spot[1], contract.expiry - day, least):
            cause = f"the inclusion price of {figure(included[1])} is far from the close, {figure(price[1])}"
            yield _anomaly(closes, contract, day, cause, price[1], included[1])
    elif last and (earlier_spot := underlying.last(last[0])):
        gain = (spot[1] - earlier_spot[1]) * (1 if contract.type == "call" else -1)
        if _is_off(last[1], price[1], (min(gain, 0), max(gain, 0)), spot[1], contract.expiry - day, least):
            cause = (
                f"a jump: the price goes from {figure(last[1])} to {figure(price[1])}, "
                f"while {contract.underlying} goes from {figure(earlier_spot[1])} to {figure(spot[1])}"
            )
            yield _anomaly(closes, contract, day, cause, last[1], price[1])


def _is_off(
    before: float, after: float, explained: tuple[float, float], spot: float, days_left: int, least: float
) -> bool:
    """An option moves by no more than its underlying does, and a change of volatility adds a little."""
    change, move = after - before, max(map(abs, explained))
    beyond = abs(change - min(max(change, explained[0]), explained[1]))
    if beyond > least * spot + move / 2:
        return True
    is_quiet = move < _QUIET * spot and days_left > _LAST_DAYS
    is_wrong_unit = max(before, after) > _WRONG_UNIT * min(before, after)
    return is_quiet and is_wrong_unit and abs(change) > _LEAST_CHANGE * spot


def _anomaly(closes: Daily, contract: Contract, day: Day, cause: str, before: float, after: float) -> Anomaly:
    rows = np.flatnonzero((closes.keys == closes.key_of[contract]) & (closes.table.days == day))
    remedy = "Unless it is real, it is in another unit, or is the price of another option."
    location, factor = closes.table.locate(int(rows[-1])), after / before if before else 0.0
    return Anomaly("option_jump", str(contract), day, cause, remedy, (before, after), location, factor=factor)
