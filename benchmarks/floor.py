"""The least that any program must do for `capped-all-share`: no rules, checks, rounding or audit trail.

    python -m benchmarks.floor DATA LEVELS.csv

The peers' scripts use its reading and its weights, so that they are timed on the backtest alone.
"""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow.parquet as pq

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Floats = NDArray[np.float64]
    Days = NDArray[np.datetime64]

BASE = 1000.0
CAP = 0.1


def buffer_of(array: Any, kind: type[np.generic]) -> NDArray[Any]:
    """An Arrow array's buffer. `to_numpy` would import pandas, which takes longer than all the rest."""
    return np.frombuffer(array.buffers()[1], kind, len(array), array.offset * np.dtype(kind).itemsize)


def read(folder: str) -> tuple[Days, Floats, Floats]:
    """The days, the closes by day and name, and the freely held shares. The file is in order of date."""
    reference = pq.ParquetFile(f"{folder}/reference.parquet").read()
    column_of = {name: column for column, name in enumerate(reference["id"].to_pylist())}
    shares = np.multiply(reference["shares"].to_pylist(), reference["free_float"].to_pylist())

    file = pq.ParquetFile(f"{folder}/prices.parquet", read_dictionary=["id"])
    groups = range(file.num_row_groups)
    spans = [file.metadata.row_group(group).column(0).statistics for group in groups]
    first, last = min(span.min_raw for span in spans), max(span.max_raw for span in spans)
    row_of = np.full(last + 1, -1)
    matrix, count = np.empty((last + 1 - first, len(shares))), 0  # the rows of closed days are never touched
    for group in groups:
        days, ids, closes = (column.chunk(0) for column in file.read_row_group(group).columns)
        days = buffer_of(days, np.int32)
        runs = np.flatnonzero(np.append(True, days[1:] != days[:-1]))
        new = days[runs][row_of[days[runs]] < 0]
        row_of[new], count = np.arange(count, count + len(new)), count + len(new)
        columns = np.array([column_of[name] for name in ids.dictionary.to_pylist()])
        cells = (row_of[days[runs]] * len(shares)).repeat(np.diff(runs, append=len(days)))
        cells += columns.take(buffer_of(ids.indices, np.int32))
        matrix.ravel()[cells] = buffer_of(closes, np.float64)
    return np.flatnonzero(row_of >= 0).astype("datetime64[D]"), matrix[:count], shares


def chaining_rows(days: Days) -> list[int]:
    """The first day, and the last trading day up to the third Friday of each quarter's last month."""
    months = np.arange(days[0].astype("datetime64[M]"), days[-1].astype("datetime64[M]") + 1)
    fridays = np.busday_offset(months[months.astype(int) % 3 == 2], 2, "forward", "Fri")
    fridays = fridays[(fridays > days[0]) & (fridays <= days[-1])]
    return [0, *(np.searchsorted(days, fridays, "right") - 1).tolist()]


def capped(values: Floats, cap: float = CAP) -> Floats:
    """Weights in proportion to `values`, but none above the cap."""
    weights: Floats = values / values.sum()
    held = np.zeros(len(values), bool)
    while (over := weights > cap).any():
        held |= over
        weights = np.where(held, cap, values * ((1 - cap * held.sum()) / values[~held].sum()))
    return weights


def write(file: str, days: Days, levels: Floats) -> None:
    lines = map("{},{:.6f}\n".format, days.astype(str).tolist(), levels.tolist())
    with open(file, "w", encoding="utf-8") as out:  # noqa: PTH123 (pathlib takes time to import)
        out.write("date,level\n" + "".join(lines))


def main(folder: str, file: str) -> None:
    days, closes, shares = read(folder)
    levels, rows = np.full(len(days), BASE), chaining_rows(days)
    for row, end in zip(rows, [*rows[1:], len(days)], strict=True):
        units = levels[row] * capped(closes[row] * shares) / closes[row]
        levels[row + 1 : end + 1] = closes[row + 1 : end + 1] @ units
    write(file, days, levels)


if __name__ == "__main__":
    main(*sys.argv[1:])
