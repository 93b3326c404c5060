"""py-beacon-kit's index calculator, given ready weights and chaining days, with no backtest."""

from __future__ import annotations

import logging
import sys
from importlib import import_module
from typing import Any

import numpy as np

from benchmarks import floor


def main(folder: str, file: str) -> None:
    data, index, pd = import_module("beacon.data"), import_module("beacon.index"), import_module("pandas")
    logging.disable(logging.WARNING)
    days, closes, shares = floor.read(folder)
    dates, names = pd.DatetimeIndex(days).as_unit("us"), [f"{column:05}" for column in range(len(shares))]
    weights = {dates[row]: floor.capped(closes[row] * shares).tolist() for row in floor.chaining_rows(days)}

    def ready_weights(assets: list[Any], day: Any, *_: Any, **__: Any) -> dict[Any, float]:
        return {asset: weights[day][int(asset.asset_id)] for asset in assets}

    prices = {
        "IDENTIFIER": pd.Index(names).repeat(len(days)),
        "DATE": np.tile(dates, len(names)),
        "CLOSE": closes.T.ravel(),
        "SHARES_OUTSTANDING": shares.repeat(len(days)),
    }
    listings = {"IDENTIFIER": names, "NAME": names, "CURRENCY": "EUR", "EXCHANGE": "XETR"}
    fetcher = data.DataFetcher(
        data.MarketData.from_dataframe(pd.DataFrame(prices)),
        data.ReferenceData.from_dataframe(pd.DataFrame(listings | {"DATE_FROM": str(days[0])})),
    )
    scheme = index.EqualWeighted()
    scheme.calculate_weights = ready_weights
    definition = index.IndexDefinition(
        "index", "index", str(days[0]), floor.BASE, "EUR", [], scheme, "QUARTERLY", "XETR", None, names
    )
    definition.get_rebalance_dates = lambda *_: list(weights)  # its own quarters count from the base date
    levels = index.IndexCalculator(definition, fetcher).run(end_date=str(days[-1])).index_levels
    floor.write(file, levels.index.to_numpy().astype("datetime64[D]"), levels.to_numpy())


if __name__ == "__main__":
    main(*sys.argv[1:])
