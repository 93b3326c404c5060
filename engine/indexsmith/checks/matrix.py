"""The search for jumps in a matrix of days by instruments, fast enough for every calculation."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from indexsmith.checks.jumps import JUMP, VISIBLE_SPLIT, Effects, Moves, judge_moves
from indexsmith.errors import Fault
from indexsmith.readers.cells import Floats, Ints, Mask

_CHUNK_CELLS = 1 << 15


def suspect_prices(
    days: Ints,
    ids: Sequence[str],
    closes: Floats,
    ex_days: Ints,
    ex_ids: Ints,
    ex_ratio: Floats,
    is_split: Mask,
) -> list[Fault]:
    """Warnings of jumps by about 100, jumps with no action, and splits with no jump.

    `closes` has a row for each of the rising `days` and a column for each of `ids`, with NaN for no price.
    Each action has its ex-date, its column, and the price expected after it over the price before, or 1.
    """
    count = closes.shape[1]
    if len(days) < 2 or not count:
        return []
    jumps, edges = _scan(closes)

    large = (is_split | (ex_ratio > VISIBLE_SPLIT) | (ex_ratio < 1 / VISIBLE_SPLIT)) & (ex_ids >= 0)
    ex_rows = np.searchsorted(days, ex_days[large])
    eves = ((ex_rows - 1) * count + ex_ids[large])[(ex_rows > 0) & (ex_rows < len(days))]
    rows, columns = np.divmod(np.union1d(jumps, eves), count)

    gap_columns, gap_starts, gap_ends = _gaps(closes, edges)
    columns = np.concatenate([columns, gap_columns])
    starts, ends = np.concatenate([rows, gap_starts]), np.concatenate([rows + 1, gap_ends])
    before, after = closes[starts, columns], closes[ends, columns]
    kept = np.flatnonzero((before > 0) & (after > 0))
    kept = kept[np.argsort(columns[kept] * len(days) + ends[kept], kind="stable")]
    moves = Moves(columns[kept], days[starts[kept]], days[ends[kept]], before[kept], after[kept])
    return judge_moves(moves, Effects(ex_ids, ex_days, ex_ratio, is_split), ids)


def _scan(closes: Floats) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The cells after which the price jumps, and those after which it stops or starts, as flat positions."""
    count = closes.shape[1]
    step = max(1, _CHUNK_CELLS // count)
    buffer = np.empty((step, count))
    jumps, edges = [np.empty(0, np.int64)], [np.empty(0, np.int64)]
    with np.errstate(all="ignore"):
        for start in range(0, len(closes) - 1, step):
            block = closes[start : start + step + 1]
            ratios = np.divide(block[1:], block[:-1], out=buffer[: len(block) - 1])
            jumped = (ratios > JUMP) | (ratios < 1 / JUMP)
            if jumped.any():
                jumps.append(np.flatnonzero(jumped) + start * count)
            empty = np.isnan(block)
            if empty.any():
                edges.append(np.flatnonzero(empty[1:] != empty[:-1]) + start * count)
    return np.concatenate(jumps), np.concatenate(edges)


def _gaps(closes: Floats, edges: NDArray[np.int64]) -> tuple[NDArray[np.int64], ...]:
    """For each run of days with no price between two prices: its column, and the rows of those prices."""
    rows, columns = np.divmod(edges, closes.shape[1])
    order = np.argsort(columns.astype(np.min_scalar_type(closes.shape[1])), kind="stable")
    stops = ~np.isnan(closes[rows, columns])[order]
    rows, columns = rows[order], columns[order]
    found = np.flatnonzero(stops[:-1] & (columns[1:] == columns[:-1]))
    return columns[found], rows[found], rows[found + 1] + 1
