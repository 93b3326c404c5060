"""vectorbt, placing orders for ready weights from shared cash. Its compiled code is cached on disk."""

from __future__ import annotations

import sys
from importlib import import_module

import numpy as np

from benchmarks import floor


def simulate(closes: floor.Floats, rows: list[int], weights: floor.Floats) -> floor.Floats:
    """The levels of a portfolio that is given `weights` on the days at `rows`."""
    vbt = import_module("vectorbt")
    # Simulating only the days with orders, and valuing the rest by hand, would be the floor over again.
    targets = np.full(closes.shape, np.nan)
    targets[rows] = weights
    # Sales come before purchases. `call_seq="auto"` finds the same order, but sorts on every day.
    drifted = weights[:-1] * closes[rows[1:]] / closes[rows[:-1]]
    order = np.tile(np.arange(closes.shape[1]), (len(closes), 1))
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
    values: floor.Floats = portfolio.value().to_numpy()
    return values * floor.BASE / float(values[0])


def main(folder: str, file: str) -> None:
    days, closes, shares = floor.read(folder)
    rows = floor.chaining_rows(days)
    weights = np.array([floor.capped(closes[row] * shares) for row in rows])
    floor.write(file, days, simulate(closes, rows, weights))


if __name__ == "__main__":
    main(*sys.argv[1:])
