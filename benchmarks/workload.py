"""A synthetic market of seeded random walks on Xetra's trading days.

python -m benchmarks.workload FOLDER --names 500 [--years 25] [--dividends 4]
"""

from __future__ import annotations

import argparse
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from indexsmith import trading_days

FIRST_DAY = date(1999, 12, 30)
"""The base date of `capped-all-share`."""

SECTORS = 10
COUNTRIES = ("AT", "BE", "DE", "FR", "NL")

_YEARLY_YIELD = 0.02
_NOTICE = (
    "# Synthetic data\n\nSeeded random walks for benchmarks. No company, price or dividend here is real.\n"
)


def write_market(folder: Path, names: int, years: float = 25, dividends: int = 0, seed: int = 1) -> None:
    """Write a data folder in which every name has a close on every day, and `dividends` a year."""
    random = np.random.default_rng(seed)
    last = FIRST_DAY + timedelta(round(years * 365.25))
    days = np.array(trading_days("xetra", FIRST_DAY, last), "datetime64[D]")
    ids = pa.array([f"SYN{number:05}" for number in range(names)])
    walks = _walks(random, len(days), names)

    # The nth largest is worth 1 / n^1.5 of the largest, so the cap binds however many names there are.
    sizes = 5e12 / random.permutation(np.arange(1, names + 1)) ** 1.5
    reference = {
        "date": days[:1].repeat(names),
        "id": ids,
        "shares": (sizes / walks[0]).astype(np.int64),
        "free_float": random.uniform(0.3, 1, names).round(4),
    }
    instruments = {
        "id": ids,
        "name": [f"Synthetic company {number}" for number in range(names)],
        "currency": ["EUR"] * names,
        "sector": [f"Sector {number % SECTORS}" for number in range(names)],
        "country": [COUNTRIES[number // SECTORS % len(COUNTRIES)] for number in range(names)],
    }
    tables = {"instruments": instruments, "reference": reference}
    if dividends:
        rows, columns, amounts = _pay(random, walks, dividends)
        kinds = ["dividend"] * len(rows)
        tables["actions"] = {"ex_date": days[rows], "id": ids.take(columns), "type": kinds, "amount": amounts}
    tables["prices"] = {
        "date": days.repeat(names),
        "id": ids.take(np.tile(np.arange(names), len(days))),
        "close": np.where(walks < 10, walks.round(3), walks.round(2)).ravel(),
    }
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "SYNTHETIC.md").write_text(_NOTICE, encoding="utf-8")
    for name, table in tables.items():
        pq.write_table(pa.table(table), folder / f"{name}.parquet")


def _walks(random: np.random.Generator, days: int, names: int) -> NDArray[np.float64]:
    """Prices by day and name, which move with the market and on their own."""
    steps = random.normal(0, 0.01, (days, names))
    steps += random.normal(0.0002, 0.007, (days, 1))
    steps[0] = np.log(random.uniform(20, 200, names))
    return np.exp(steps.cumsum(axis=0, out=steps), out=steps)


def _pay(
    random: np.random.Generator, walks: NDArray[np.float64], times_a_year: int
) -> tuple[NDArray[np.intp], NDArray[np.intp], NDArray[np.float64]]:
    """Let each price fall by regular dividends, on days of its own. Their rows, columns and amounts."""
    days, names = walks.shape
    gap, share = 254 // times_a_year, _YEARLY_YIELD / times_a_year
    is_ex = np.arange(days)[:, None] % gap == random.integers(0, gap, names)
    is_ex[0] = False
    walks *= np.where(is_ex, 1 - share, 1).cumprod(axis=0)
    rows, columns = np.nonzero(is_ex)
    return rows, columns, np.maximum((walks[rows - 1, columns] * share).round(4), 0.0001)


def main() -> None:
    parser = argparse.ArgumentParser(description="Write a synthetic data folder for `capped-all-share`.")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--names", type=int, default=500)
    parser.add_argument("--years", type=float, default=25)
    parser.add_argument("--dividends", type=int, default=0, help="for each name and year")
    parser.add_argument("--seed", type=int, default=1)
    write_market(**vars(parser.parse_args()))


if __name__ == "__main__":
    main()
