"""Several shapes that begin together.

One wrong count changes what a cap leaves to other members, a wrong member takes the place of a right one,
and two dividends may go ex on one day.
"""

from __future__ import annotations

import numpy as np

from indexsmith.exact import Floats
from indexsmith.reconciliation import shapes
from indexsmith.reconciliation.fitting import Model
from indexsmith.reconciliation.shapes import Shape

_MOST_SHAPES = 7
_DAYS_A_SHAPE = 3
"""Each shape must be paid for by this many days that it explains, or enough shapes would fit anything."""


def joint_shapes(model: Model, noticed: int, reached: int) -> tuple[list[Shape], int] | None:
    """Some shapes that fit well beyond the row `reached`, where the best single one ends, and their end."""
    segment = model.segment
    pools = [[*shapes.jumps(segment, noticed), *shapes.drifts(segment, noticed)]]
    pools += [
        [*shapes.weight_changes(segment, onset), *shapes.drifts(segment, onset)]
        for onset in sorted({1, noticed})
    ]
    if noticed == 1:
        pools.append(list(dict.fromkeys([*pools[0], *pools[1]])))
    columns, end = [shapes.matrix(segment, pool) for pool in pools], len(segment)
    while (most := min(_MOST_SHAPES, 1 + segment.count(reached, end) // _DAYS_A_SHAPE)) > 1:
        found = [
            (pool, each, _fewest(model, each, end, most)) for pool, each in zip(pools, columns, strict=True)
        ]
        if found := [each for each in found if each[2]]:
            pool, each, chosen = min(found, key=lambda each: len(each[2]))
            return [pool[n] for n in chosen], model.plus(each[:, chosen]).reach(end)
        end = reached + (end - reached) * 2 // 3
    return None


def _fewest(model: Model, columns: Floats, end: int, most: int) -> list[int]:
    """Add the most useful column until all fits, and then drop those that are not needed."""
    chosen: list[int] = []
    while not (grown := model.plus(columns[:, chosen])).fits(end):
        if len(chosen) == _MOST_SHAPES:
            return []
        # Daily changes tell the members apart better than levels do, which all wander alike.
        chosen.append(int(np.argmin(grown.trials(columns, end, changes_only=True).squares)))
    for position in reversed(chosen.copy()):
        others = [each for each in chosen if each != position]
        if model.plus(columns[:, others]).fits(end):
            chosen = others
    return chosen if len(chosen) <= most else []
