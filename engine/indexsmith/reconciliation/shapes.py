"""The shape that each kind of fault gives to the ratio of the published level to ours."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from indexsmith.exact import Floats
from indexsmith.reconciliation.segment import Segment

_MOST_RECENT_ONSETS = 25
_MOST_SLOW_ONSETS = 250


class Kind(Enum):
    LEVEL = auto()
    """A level is wrong for a day or a few."""
    CLOSE = auto()
    """A member's price is wrong for a day or a few."""
    ADJUSTMENT = auto()
    """A member's value jumps, as after a missed dividend or split, and the difference follows its price."""
    DIVISOR_ADJUSTMENT = auto()
    """The same under a rule that spreads the action over the index, so that the ratio steps once."""
    STEP = auto()
    """The ratio steps once, for a reason that lies with no member."""
    COUNT = auto()
    """A member has another weight. The ratio does not jump, and then follows the member against the index."""
    OUTSIDER = auto()
    """The same for an instrument that is no member of ours."""
    DRIFT = auto()
    """The difference accumulates with a driver."""


BRIEF = (Kind.LEVEL, Kind.CLOSE)
OF_A_MEMBER = (Kind.CLOSE, Kind.ADJUSTMENT, Kind.DIVISOR_ADJUSTMENT, Kind.COUNT)


@dataclass(frozen=True)
class Shape:
    kind: Kind
    onset: int
    """The first row that it affects."""
    subject: int | str = ""
    """The column of a member or an outsider, or the name of a driver."""
    length: int = 1
    """The rows that a brief fault lasts."""

    def id(self, segment: Segment) -> str:
        if self.kind in OF_A_MEMBER:
            return segment.constituents.ids[int(self.subject)]
        if self.kind is Kind.OUTSIDER:
            return segment.outsiders()[0][int(self.subject)]
        return segment.drivers[str(self.subject)].id if self.kind is Kind.DRIFT else segment.index

    def values(self, segment: Segment) -> Floats:
        """For each day. A jump is of size 1, and a count is doubled."""
        members, onset, values = segment.constituents, self.onset, np.zeros(len(segment))
        if self.kind in BRIEF:
            values[onset] = 1
        elif self.kind in (Kind.STEP, Kind.DIVISOR_ADJUSTMENT):
            values[onset:] = 1
        elif self.kind is Kind.ADJUSTMENT:
            path, weight = members.paths[onset:, int(self.subject)], members.weights[onset, int(self.subject)]
            values[onset:] = 1 + (path - path[0]) / weight
        elif self.kind is Kind.OUTSIDER:
            path = segment.outsiders()[1][onset - 1 :, int(self.subject)]
            values[onset:] = path[1:] / path[0] - 1
        else:
            is_count = self.kind is Kind.COUNT
            path = members.paths[:, int(self.subject)] if is_count else segment.accumulated[str(self.subject)]
            values[onset:] = path[onset:] - path[onset - 1]
        return values


def matrix(segment: Segment, shapes: list[Shape]) -> Floats:
    """Days by shapes."""
    return np.array([shape.values(segment) for shape in shapes]).reshape(len(shapes), len(segment)).T


def brief_shapes(segment: Segment, onset: int, length: int = 1) -> list[Shape]:
    closes = (Shape(Kind.CLOSE, onset, column, length) for column in _weighted(segment, onset))
    return [Shape(Kind.LEVEL, onset, length=length), *closes]


def jumps(segment: Segment, onset: int) -> list[Shape]:
    held = _weighted(segment, onset) if segment.constituents.are_held else []
    return [Shape(Kind.STEP, onset), *(Shape(Kind.ADJUSTMENT, onset, column) for column in held)]


def weight_changes(segment: Segment, onset: int) -> list[Shape]:
    held = _weighted(segment, onset) if segment.constituents.are_held else []
    outsiders = (Shape(Kind.OUTSIDER, onset, column) for column in range(len(segment.outsiders()[0])))
    return [*(Shape(Kind.COUNT, onset, column) for column in held), *outsiders]


def drifts(segment: Segment, onset: int) -> list[Shape]:
    return [Shape(Kind.DRIFT, onset, name) for name in segment.drivers]


def lasting_shapes(segment: Segment, noticed: int, earliest: int) -> Iterator[Shape]:
    """All that may have begun from the row `earliest` on, if the difference shows in the row `noticed`."""
    before = segment.published_rows[segment.published_rows < noticed]
    recent = range(max(before[-2:][0] + 1, noticed - _MOST_RECENT_ONSETS, 1), noticed + 1)
    for onset in recent:
        yield from jumps(segment, onset)
        if segment.constituents.are_held:
            yield from (Shape(Kind.DIVISOR_ADJUSTMENT, onset, n) for n in _weighted(segment, onset))
    for onset in sorted({1, *recent[-3:]}):
        yield from weight_changes(segment, onset)
    # A drift or a small step may have begun long before it shows.
    distances = np.geomspace(1, noticed - earliest + 1, _MOST_SLOW_ONSETS).round().astype(int)
    for onset in sorted({1, *(noticed + 1 - distances).tolist()}):
        yield from drifts(segment, onset)
        if onset not in recent:
            yield Shape(Kind.STEP, onset)


def _weighted(segment: Segment, row: int) -> list[int]:
    columns: list[int] = np.flatnonzero(segment.constituents.weights[row]).tolist()
    return columns
