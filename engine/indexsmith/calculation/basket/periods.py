"""A basket's weights on each day, from one change of its portfolio to the next.

The figures are floating point. They serve reports and comparisons, and no level is calculated from them.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from indexsmith.calculation.basket.records import Chained, Valued
from indexsmith.calculation.basket.scopes.context import Context
from indexsmith.calculation.records import Record
from indexsmith.exact import Floats, Ints, Num


@dataclass(frozen=True, eq=False)
class HoldingPeriod:
    """The closes at which one portfolio is held. The first is the close at which it took over."""

    context: Context
    reason: str
    """Why it took over, as the table `chainings` has it."""
    reweighted: bool
    """Whether the share counts were set anew, as they are at a regular chaining."""
    days: Ints
    levels: Floats
    """Not rounded."""
    ids: Ints
    weights: Floats
    """Days by members."""


def holding_periods(records: Iterable[Record]) -> Iterator[HoldingPeriod]:
    """Of several portfolios that take over at one close, only the last is held."""
    held: list[Chained | Valued] = []
    reweighted = False
    for record in records:
        if isinstance(record, Chained):
            if held and isinstance(held[-1], Valued):
                yield _period(held, reweighted)
                reweighted = False
            held, reweighted = [record], reweighted or record.composition is not None
        elif isinstance(record, Valued):
            held.append(record)
    if held:
        yield _period(held, reweighted)


def _period(records: list[Chained | Valued], reweighted: bool) -> HoldingPeriod:
    ids = np.unique(np.concatenate([record.scope.ids for record in records]))
    days, levels, weights = [], [], []
    for record in records:
        if isinstance(record, Chained):
            days.append(np.array([record.day], np.int32))
            levels.append(np.array([float(record.level)]))
        else:
            days.append(record.days)
            levels.append(record.levels.value)
        scope, block = record.scope, np.zeros((len(days[-1]), len(ids)))
        block[:, ids.searchsorted(scope.ids)] = Num.of(scope.context.rules.weight.evaluate(scope)).value
        weights.append(block)
    first = records[0]
    return HoldingPeriod(
        first.scope.context,
        first.reason if isinstance(first, Chained) else "",
        reweighted,
        np.concatenate(days),
        np.concatenate(levels),
        ids,
        np.nan_to_num(np.concatenate(weights)),
    )


def turnover(before: HoldingPeriod, after: HoldingPeriod) -> float:
    """The fraction of the index that is bought when one portfolio gives way to the next."""
    ids = np.union1d(before.ids, after.ids)
    change = np.zeros(len(ids))
    change[ids.searchsorted(after.ids)] += after.weights[0]
    change[ids.searchsorted(before.ids)] -= before.weights[-1]
    return float(np.abs(change).sum() / 2)
