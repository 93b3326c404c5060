"""vectorbt, placing orders for ready weights from shared cash. Its compiled code is cached on disk."""

from __future__ import annotations

import sys
from importlib import import_module

import numpy as np

from benchmarks import floor


def main(folder: str, file: str) -> None:
    vbt = import_module("vectorbt")
    days, closes, shares = floor.read(folder)
    rows = floor.chaining_rows(days)
    weights = np.array([floor.capped(closes[row] * shares) for row in rows])
    # Simulating only the days with orders, and valuing the rest by hand, would be the floor over again.
    targets = np.full(closes.shape, np.nan)
    targets[rows] = weights
    # Sales come before purchases. `call_seq="auto"` finds the same order, but sorts on every day.
    drifted = weights[:-1] * closes[rows[1:]] / closes[rows[:-1]]
    order = np.tile(np.arange(len(shares)), (len(days), 1))
    order[rows[1:]] = np.argsort(weights[1:] - drifted / drifted.sum(axis=1, keepdims=True))
    portfolio = vbt.Portfolio.from_orders(
        closes,
        targets,
        size_type="targetpercent",
        group_by=True,
        cash_sharing=True,
        call_seq=order,
        init_cash=1e9,
        max_orders=weights.size,
    )
    values = portfolio.value().to_numpy()
    floor.write(file, days, values * floor.BASE / values[0])


if __name__ == "__main__":
    main(*sys.argv[1:])
