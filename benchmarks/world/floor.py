"""The least that any program must do for the world index as `tr-eur`: no rules, checks, rounding or records.

    python -m benchmarks.world.floor FOLDER LEVELS.csv

The peer's script uses its reading and its weights, so that it is timed on the backtest alone.
"""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow.csv
import pyarrow.parquet as pq

from benchmarks.floor import BASE, buffer_of, capped, chaining_rows, write

if TYPE_CHECKING:
    from benchmarks.floor import Floats

CAP = 0.05
LEAST_TURNOVER = 1e6


def _column(table: Any, name: str, kind: type[np.generic]) -> Any:
    return np.concatenate([buffer_of(chunk, kind) for chunk in table[name].chunks])


class World:
    """The market as matrices of days by names. Prices and dividends are for a share of the first day."""

    def __init__(self, folder: Path) -> None:
        self.rule, data = (folder / "world.yaml").read_text(encoding="utf-8"), folder / "data"
        instruments, reference, fx = (
            pyarrow.csv.read_csv(data / f"{name}.csv") for name in ("instruments", "reference", "fx")
        )
        self._column_of = {id_: column for column, id_ in enumerate(instruments["id"].to_pylist())}
        self.free_shares = _column(reference, "shares", np.int64) * _column(
            reference, "free_float", np.float64
        )
        self._day_numbers = np.unique(_column(fx, "date", np.int32))
        self._row_of = np.zeros(self._day_numbers[-1] + 1, np.int64)
        self._row_of[self._day_numbers] = np.arange(len(self._day_numbers))
        self.days = self._day_numbers.astype("datetime64[D]")
        rates = _column(fx, "rate", np.float64).reshape(len(self.days), -1)
        currencies = [*fx["currency"][: rates.shape[1]].to_pylist(), "EUR"]
        self.rates, self._dollar = np.insert(rates, rates.shape[1], 1, axis=1), currencies.index("USD")
        self.currency = np.array([currencies.index(each) for each in instruments["currency"].to_pylist()])
        self._read_prices(pq.ParquetFile(data / "prices.parquet"))
        self._read_actions(pyarrow.csv.read_csv(data / "actions.csv"))

    def _columns(self, ids: Any) -> Any:
        return np.array([self._column_of[id_] for id_ in ids.dictionary.to_pylist()])[
            buffer_of(ids.indices, np.int32)
        ]

    def _read_prices(self, file: Any) -> None:
        self.prices, self.turnover = np.zeros((2, len(self.days), len(self.currency)))
        for group in map(file.read_row_group, range(file.num_row_groups)):
            cells = self._row_of[_column(group, "date", np.int32)] * len(self.currency)
            cells += self._columns(group["id"].chunk(0))
            self.prices.ravel()[cells] = closes = _column(group, "close", np.float64)
            self.turnover.ravel()[cells] = closes * _column(group, "volume", np.int64)
        for before, row in zip(self.prices, self.prices[1:], strict=False):
            np.copyto(row, before, where=row == 0)

    def _read_actions(self, actions: Any) -> None:
        rows, types = (
            self._row_of[_column(actions, "ex_date", np.int32)],
            np.array(actions["type"].to_pylist()),
        )
        columns = np.array([self._column_of[id_] for id_ in actions["id"].to_pylist()])
        pays, splits, ends = (types == each for each in ("dividend", "split", "delisting"))
        self.dividends, self.ends = np.zeros(self.prices.shape), np.full(len(self.currency), len(self.days))
        self.dividends[rows[pays], columns[pays]] = _column(actions, "amount", np.float64)[pays]
        self.ends[columns[ends]] = rows[ends]
        for row, column in zip(rows[splits], columns[splits], strict=True):
            self.prices[row:, column] *= 2
            self.dividends[row:, column] *= 2

    def _liquid(self, row: int) -> Any:
        month = self.days[row].astype("datetime64[M]")
        half_a_year_ago = self.days[row] - month.astype("datetime64[D]") + (month - 6).astype("datetime64[D]")
        window = slice(int(self.days.searchsorted(half_a_year_ago, "right")), row + 1)
        to_dollars = self.rates[window, self._dollar, None] / self.rates[window]
        turnover = self.turnover[window] * to_dollars[:, self.currency]
        return turnover.sum(axis=0) >= LEAST_TURNOVER * np.count_nonzero(turnover, axis=0).clip(min=1)

    def reviews(self) -> Iterator[tuple[slice, Any, Floats]]:
        """For each review, the rows up to the next one, the members' columns and their weights."""
        base = int(self.days.searchsorted(np.datetime64(re.findall(r"\d{4}-\d\d-\d\d", self.rule)[0])))
        seats, largest, buffer = (int(each) for each in re.findall(r"(?:take:|<=) (\d+)", self.rule))
        rows, members = [base + row for row in chaining_rows(self.days[base:])], np.zeros(0, np.int64)
        for row, end in zip(rows, [*rows[1:], len(self.days) - 1], strict=True):
            values = self.prices[row] * self.free_shares / self.rates[row, self.currency]
            eligible = np.flatnonzero(self._liquid(row) & (self.ends > row))
            ranking = eligible[np.argsort(-values[eligible])]
            first_choice = np.isin(ranking, members) & (np.arange(len(ranking)) < buffer)
            first_choice[:largest] = True
            members = np.append(ranking[first_choice], ranking[~first_choice])[:seats]
            yield slice(row, end + 1), members, capped(values[members], CAP)


def main(folder: str, file: str) -> None:
    world, returns, first = World(Path(folder)), [np.array([BASE])], None
    for rows, members, weights in world.reviews():
        first, rates = first or rows.start, world.rates[rows][:, world.currency[members]]
        prices = world.prices[rows, members] / rates
        listed = np.arange(rows.start + 1, rows.stop)[:, None] < world.ends[members]
        units, paid = listed * (weights / prices[0]), world.dividends[rows, members][1:] / rates[:-1]
        closing, opening = (np.einsum("ij,ij->i", each, units) for each in (prices[1:], prices[:-1] - paid))
        returns.append(closing / opening)
    write(file, world.days[first:], np.concatenate(returns).cumprod())


if __name__ == "__main__":
    main(*sys.argv[1:])
