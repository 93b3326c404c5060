"""The options that the covered call and the protective put hold, at Black-Scholes prices."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from math import erf, exp, log, sqrt
from typing import Any

import numpy as np
from numpy.random import Generator

from indexsmith.calendar.phrases import nth_weekday
from indexsmith.days import Day, iso, to_date, to_day
from indexsmith.demo.economy import Economy
from indexsmith.demo.scripted_events import QUOTED_ROLLS
from indexsmith.demo.timeline import DAYS, LAST, YEARS, open_on, row_of, xetra

_FIRST = to_day("1992-12-30")
_SIDES = {"call": 1, "put": -1}
_TICK = 0.1


@dataclass(frozen=True)
class Option:
    type: str
    expiry: Day
    strike: int

    @property
    def id(self) -> str:
        return f"DAX:{self.type}:{iso(self.expiry)}:{self.strike}"

    @property
    def columns(self) -> dict[str, Any]:
        return {"underlying": "DAX", "type": self.type, "expiry": iso(self.expiry), "strike": self.strike}

    def price(self, economy: Economy, row: int, spot: float) -> float:
        side, years = _SIDES[self.type], max(self.expiry - int(DAYS[row]), 0.01) / 365
        width = (0.07 + 0.6 * float(economy.volatility[row])) * sqrt(years)
        strike = self.strike * exp(-float(economy.interest[row]) / 100 * years)
        upper = log(spot / strike) / width + width / 2
        value = side * (spot * _normal(side * upper) - strike * _normal(side * (upper - width)))
        return max(round(value, 1), _TICK)


def _normal(x: float) -> float:
    return (1 + erf(x / sqrt(2))) / 2


@dataclass(frozen=True)
class Roll:
    """A day on which an index chooses among the `listed` options."""

    day: Day
    spot: float
    listed: list[Option]
    chosen: Option


def simulate_settlements(random: Generator, economy: Economy) -> dict[Day, float]:
    """The settlement price of each third Friday: a midday level, near the close."""
    fridays = (nth_weekday(year, month, 3, "friday") for year in YEARS for month in range(1, 13))
    return {
        day: round(float(economy.performance[row_of(day)]) * exp(random.normal(0, 0.003)), 2)
        for day in map(xetra().on_or_before, fridays)
        if day > _FIRST
    }


def rolls(economy: Economy, settlements: dict[Day, float]) -> Iterator[Roll]:
    spots = {_FIRST: round(float(economy.performance[row_of(_FIRST)]), 2), **settlements}
    for type_, side in _SIDES.items():
        days = [day for day in spots if type_ == "call" or to_date(day).month % 3 == 0]
        for day, expiry in pairwise(days):
            spot, step = spots[day], 25 if spots[day] < 4000 else 50
            limit = round(spot * 100) * (100 + 5 * side)  # 5% out of the money, in whole ten-thousandths
            strike = side * (side * limit // (step * 10_000)) * step
            listed = [Option(type_, expiry, strike + offset * step) for offset in (-1, 0, 1)]
            yield Roll(day, spot, listed, listed[1])


def option_rows(economy: Economy, every_roll: list[Roll]) -> Iterator[dict[str, Any]]:
    """The strikes on offer at each roll, and then the closes of the one that is held."""
    closes, is_open = np.round(economy.performance, 2).tolist(), open_on("XETR")
    for roll in every_roll:
        first, held, quoted = row_of(roll.day), roll.chosen.columns, iso(roll.day) in QUOTED_ROLLS
        for option in roll.listed if roll.day <= LAST else ():
            yield {
                "date": iso(roll.day),
                **option.columns,
                "price": option.price(economy, first, closes[first]),
                "inclusion_price": None if quoted else option.price(economy, first, roll.spot),
            }
        for row in range(first + 1, row_of(min(roll.chosen.expiry, LAST + 1))):
            if is_open[row]:
                yield {"date": iso(DAYS[row]), **held, "price": roll.chosen.price(economy, row, closes[row])}


def quote_rows(economy: Economy, every_roll: list[Roll]) -> Iterator[dict[str, Any]]:
    """A quote before the window of the averaging, and a higher one for its last third."""
    for roll in every_roll:
        if day := QUOTED_ROLLS.get(iso(roll.day)):
            fair = roll.chosen.price(economy, row_of(day), roll.spot)
            for time, bid in (("13:10", fair), ("13:35", fair + 0.6)):
                sides = {"bid": round(bid, 1), "ask": round(bid + 1, 1)}
                yield {"time": f"{day}T{time}:00+02:00", **roll.chosen.columns, **sides}
