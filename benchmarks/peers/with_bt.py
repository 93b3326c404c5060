"""bt, trading to ready weights in fractional positions, with no statistics."""

from __future__ import annotations

import sys
from importlib import import_module

from benchmarks import floor


def main(folder: str, file: str) -> None:
    bt, pd = import_module("bt"), import_module("pandas")
    days, closes, shares = floor.read(folder)
    rows, names = floor.chaining_rows(days), [str(column) for column in range(len(shares))]
    prices = pd.DataFrame(closes, pd.DatetimeIndex(days).as_unit("ns"), names, copy=False)
    weights = pd.DataFrame([floor.capped(closes[row] * shares) for row in rows], prices.index[rows], names)
    strategy = bt.Strategy("index", [bt.algos.WeighTarget(weights), bt.algos.Rebalance()])
    backtest = bt.Backtest(strategy, prices, integer_positions=False, progress_bar=False)
    backtest.run()
    levels = backtest.strategy.prices.to_numpy()[1:]  # it adds a day in front
    floor.write(file, days, levels * floor.BASE / levels[0])


if __name__ == "__main__":
    main(*sys.argv[1:])
