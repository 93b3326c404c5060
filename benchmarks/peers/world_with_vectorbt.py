"""vectorbt on the world index, with ready weights and ready prices in euros.

vectorbt knows no dividends, so it gets prices in which each is reinvested in the share that pays it. A share
that is delisted keeps its last price until the next review. Its level is therefore only near the index.
"""

from __future__ import annotations

import sys
from pathlib import Path

import numpy as np

from benchmarks import floor
from benchmarks.peers.with_vectorbt import simulate
from benchmarks.world.floor import World


def main(folder: str, file: str) -> None:
    world = World(Path(folder))
    reviews = list(world.reviews())
    first, weights = reviews[0][0].start, np.zeros((len(reviews), len(world.currency)))
    for row, (_, members, own) in zip(weights, reviews, strict=True):
        row[members] = own
    prices = np.where(world.prices[first:] > 0, world.prices[first:], 1)
    prices[1:] *= (prices[:-1] / (prices[:-1] - world.dividends[first + 1 :])).cumprod(axis=0)
    prices /= world.rates[first:][:, world.currency]
    rows = [review.start - first for review, _, _ in reviews]
    floor.write(file, world.days[first:], simulate(prices, rows, weights))


if __name__ == "__main__":
    main(*sys.argv[1:])
