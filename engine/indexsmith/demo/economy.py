"""What all companies share: the market's path, interest rates and exchange rates."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from indexsmith.demo.companies import GERMAN_YIELD
from indexsmith.demo.timeline import DAYS, DAYS_A_YEAR, ELAPSED, during, open_on, row_of, through
from indexsmith.exact import Floats

LOW = "2003-03-12"

# Chance only fills in the days between these levels of the series DAX.
_MILESTONES = {
    "1987-12-01": 980,
    "1987-12-30": 1000,
    "1990-01-19": 1150,
    "1990-02-14": 1660,  # over 40% within a month: the monthly leveraged index rebalances early
    "1990-03-09": 1640,
    "1990-03-12": 1425,  # over 12.5% in a day: the fourfold leveraged index is reset
    "1991-01-15": 1300,
    "1995-03-28": 1950,
    "2000-03-07": 4600,
    "2002-02-28": 4400,
    LOW: 2250,  # a year in which no portfolio has a positive Sharpe ratio
    "2007-07-16": 5900,
    "2009-03-09": 3900,
    "2015-04-10": 8200,
    "2020-02-19": 9900,
    "2020-03-18": 7600,
    "2021-11-17": 11400,
    "2022-09-29": 9800,
    "2026-12-30": 15200,
}
_CALM, _STORMY = 0.11, 0.36
_STORMS = (
    ("1990-03-12", "1990-04-20"),
    ("1998-08-17", "1998-10-09"),
    ("2002-07-01", "2002-10-31"),
    ("2008-10-01", "2008-11-28"),
    ("2020-02-24", "2020-04-09"),
)
_INTEREST = {
    "1987-12-01": 3.4,
    "1992-08-01": 8.2,
    "1996-06-01": 3.2,
    "2000-11-01": 4.6,
    "2004-01-01": 2,
    "2008-08-01": 4.2,
    "2009-08-01": 0.5,
    "2014-06-01": 0.1,
    "2016-06-01": -0.35,
    "2022-06-01": -0.5,
    "2023-10-01": 3.8,
    "2025-07-01": 2,
}
_PER_EURO = {
    "CHF": 1.25,
    "GBP": 0.8,
    "HKD": 9.2,
    "IDR": 13500,
    "JPY": 130,
    "KRW": 1350,
    "MYR": 4.5,
    "PHP": 58,
    "SGD": 1.7,
    "THB": 42,
    "TWD": 38,
    "USD": 1.18,
}


@dataclass(frozen=True, eq=False)
class Economy:
    performance: Floats
    """The level of the German market with its dividends, and `price` without them."""
    price: Floats
    volatility: Floats
    interest: Floats
    """The overnight rate in percent a year."""
    rates: dict[str, Floats]
    """Units of each currency for one euro."""

    def per_euro(self, currency: str, row: int) -> float:
        if currency == "GBX":
            return 100 * self.per_euro("GBP", row)
        return 1 if currency == "EUR" else float(self.rates[currency][row])


def wander(random: Generator, count: int, volatility: float, spread: float) -> Floats:
    """Random walks with a yearly `volatility` that are drawn back to zero, and stray by about `spread`."""
    step = volatility / DAYS_A_YEAR**0.5
    memory = (1 - (step / spread) ** 2) ** 0.5
    walks: Floats = step * random.standard_normal((len(DAYS), count))
    walks[0] *= spread / step
    for row in range(1, len(walks)):
        walks[row] += memory * walks[row - 1]
    return walks


def _pinned_walk(random: Generator, volatility: Floats) -> Floats:
    """The logarithm of a level that passes through every milestone."""
    variance = volatility**2 / DAYS_A_YEAR * open_on("XETR")
    walk, clock = np.cumsum(variance**0.5 * random.standard_normal(len(DAYS))), np.cumsum(variance)
    rows = [row_of(day) for day in _MILESTONES]
    pinned: Floats = walk + np.interp(clock, clock[rows], np.log(list(_MILESTONES.values())) - walk[rows])
    return pinned


def simulate_economy(random: Generator) -> Economy:
    mood, noise = wander(random, 2, 0.6, 0.2).T
    stormy = np.any([during(*storm) for storm in _STORMS], axis=0)
    volatility = np.where(stormy, _STORMY, _CALM * np.exp(mood))
    performance = np.exp(_pinned_walk(random, volatility))
    price = performance * np.exp(-GERMAN_YIELD * (ELAPSED - ELAPSED[row_of("1987-12-30")]))
    drifts = np.exp(wander(random, len(_PER_EURO), 0.07, 0.09)).T
    rates = {
        currency: np.round(usual * drift, 4 if usual < 100 else 2)
        for (currency, usual), drift in zip(_PER_EURO.items(), drifts, strict=True)
    }
    return Economy(performance, price, volatility, np.round(through(_INTEREST) + 0.15 * noise, 3), rates)
