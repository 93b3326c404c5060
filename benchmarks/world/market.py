"""A synthetic market with currencies, holidays, listings that begin and end, dividends and splits.

    python -m benchmarks.world.market FOLDER --names 500 [--years 20]

It writes FOLDER/data and the rule FOLDER/world.yaml.
"""

from __future__ import annotations

import argparse
from pathlib import Path
from string import Template
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq
from numpy.typing import NDArray

CURRENCIES = ("EUR", "AUD", "CAD", "CHF", "GBP", "JPY", "SEK", "USD")
LAST_YEAR = 2025

_DAYS_BEFORE_BASE = 270
_SHORTEST_LISTING = 280
_DAYS_BETWEEN_DIVIDENDS = 63
_DIVIDEND_YIELD = 0.005
_SPLITS_A_DAY = 0.00025
_HOLIDAYS_A_DAY = 0.03
_NOTICE = "# Synthetic data\n\nSeeded random walks for benchmarks. Nothing here is real.\n"
_RULE = Template("""\
id: world
name: World
extends: blocks/divisor
calendar: weekdays
base: {date: $base, level: 1000}
variants: {tr-eur: {}, pr-eur: {}}
selection:
  filters:
    liquid:
      require: mean_over(in_currency(turnover, "USD"), 6 months) >= 1e6 otherwise false
      reason: its daily turnover is below USD 1 million
  rank: [free_float_value desc]
  take: $seats
  admit:
    - {name: is among the largest, where: ranked <= $largest}
    - {name: is a member within the buffer, where: is_member and ranked <= $buffer}
    - {name: fills a seat that is left}
weighting:
  by: free_float_value
  caps: [{each: company, limit: 5%}]
  count: floor(shares * cap_factor)
  free_float: round(free_float, 4)
""")


def world_rule(names: int, base: str) -> str:
    """The rule that holds the larger half of a market."""
    return _RULE.substitute(base=base, seats=names // 2, largest=names * 2 // 5, buffer=names * 3 // 5)


def _listing(random: np.random.Generator, days: int) -> range:
    """The rows of the days on which a share is listed. Three in ten begin late, and as many end early."""
    first = int(random.integers(days - _SHORTEST_LISTING - 1)) if random.random() < 0.3 else 0
    return range(
        first, int(random.integers(first + _SHORTEST_LISTING, days)) if random.random() < 0.3 else days
    )


def _history(random: np.random.Generator, days: int) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    """The closes of some trading days, and whether a dividend or a split goes ex on each."""
    pays = np.arange(days) % _DAYS_BETWEEN_DIVIDENDS == random.integers(_DAYS_BETWEEN_DIVIDENDS)
    splits = (random.random(days) < _SPLITS_A_DAY) & ~pays
    pays[0] = splits[0] = False
    moves = np.exp(random.normal(0.0003, 0.015, days)) * np.where(pays, 1 - _DIVIDEND_YIELD, 1) / (1 + splits)
    closes = 100 * moves.cumprod()
    return np.where(closes < 10, closes.round(5), closes.round(2)), pays, splits


def _write_csv(file: Path, columns: Any) -> None:
    pyarrow.csv.write_csv(pa.table(columns), file, pyarrow.csv.WriteOptions(quoting_style="none"))


def write_market(folder: Path, names: int, years: int = 20, seed: int = 1) -> None:
    random, data = np.random.default_rng(seed), folder / "data"
    days = np.arange(f"{LAST_YEAR - years}-01-01", f"{LAST_YEAR + 1}-01-01", dtype="datetime64[D]")
    days, ids = days[np.is_busday(days)], [f"SYN{number:05}" for number in range(names)]
    currency = random.integers(len(CURRENCIES), size=names)
    is_open = random.random((len(CURRENCIES), len(days))) >= _HOLIDAYS_A_DAY
    closes, actions, first_days = np.full((names, len(days)), np.nan), list[str](), list[int]()
    for name, id_ in enumerate(ids):
        listed = _listing(random, len(days))
        rows = np.array(listed)[is_open[currency[name], listed.start : listed.stop]]
        history, pays, splits = _history(random, len(rows))
        closes[name, rows] = history
        amounts = history[np.flatnonzero(pays) - 1] * _DIVIDEND_YIELD
        actions += map(f"{{}},{id_},dividend,{{:.6f}},,\n".format, days[rows[pays]], amounts)
        actions += (f"{day},{id_},split,,2,1\n" for day in days[rows[splits]])
        actions += (f"{day},{id_},delisting,,,\n" for day in days[listed.stop : listed.stop + 1])
        first_days.append(listed.start)

    data.mkdir(parents=True, exist_ok=True)
    (data / "SYNTHETIC.md").write_text(_NOTICE, encoding="utf-8")
    (data / "actions.csv").write_text("ex_date,id,type,amount,new_shares,old_shares\n" + "".join(actions))
    rows, columns = np.nonzero(~np.isnan(closes.T))
    prices = {
        "date": days[rows],
        "id": pa.DictionaryArray.from_arrays(columns.astype(np.int32), ids),
        "close": closes[columns, rows],
        "volume": random.integers(10**4, 10**6, len(rows)),
    }
    pq.write_table(pa.table(prices), data / "prices.parquet")
    instruments = {"id": ids, "name": [f"Synthetic {id_}" for id_ in ids]}
    _write_csv(data / "instruments.csv", instruments | {"currency": np.array(CURRENCIES)[currency]})
    shares = random.lognormal(np.log(1e8), 1.3, names).astype(np.int64)
    reference = {"date": days[first_days], "id": ids, "shares": shares, "free_float": np.full(names, 0.8)}
    _write_csv(data / "reference.csv", reference)
    foreign = CURRENCIES[1:]
    rates = np.exp(random.normal(0, 0.004, (len(days), len(foreign))).cumsum(axis=0)).round(4)
    fx = {"date": days.repeat(len(foreign)), "currency": foreign * len(days), "rate": rates.ravel()}
    _write_csv(data / "fx.csv", fx)
    (folder / "world.yaml").write_text(world_rule(names, str(days[_DAYS_BEFORE_BASE])), encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description="Write a synthetic world market and its rule.")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--names", type=int, default=500)
    parser.add_argument("--years", type=int, default=20)
    parser.add_argument("--seed", type=int, default=1)
    write_market(**vars(parser.parse_args()))


if __name__ == "__main__":
    main()
