"""The records behind one close of a basket."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from weakref import WeakKeyDictionary

import numpy as np

from indexsmith.calculation.basket.adjustments import Step
from indexsmith.calculation.basket.context import Context
from indexsmith.calculation.basket.engine import Basket
from indexsmith.calculation.basket.holdings import FORMULA, Holdings
from indexsmith.calculation.basket.position import Position
from indexsmith.calculation.basket.records import Adjusted, Chained, Changed, Valued
from indexsmith.calculation.basket.scopes import Members
from indexsmith.calculation.records import Published, Record
from indexsmith.days import Day
from indexsmith.exact import Ints, Num, fixed


def row_of(ids: Ints, instrument: int) -> int | None:
    found = np.flatnonzero(ids == instrument)
    return int(found[0]) if len(found) else None


def last_close(valued: Valued) -> Members:
    """The names of the level formula on the last day of a run."""
    scope = valued.scope
    values = {name: scope.get(name) for name in ("p", *FORMULA)}
    values = {name: each.take(-1) if each.value.ndim > 1 else each for name, each in values.items()}
    values = {name: each.spread((scope.size,)) for name, each in values.items()}
    return Members(scope.context, scope.ids, scope.day, {**values, "K": scope.get("K")})


def published_on(record: Record, day: Day) -> tuple[str, str] | None:
    """The level and the label of a day, if this record ends with them."""
    if not isinstance(record, Published) or day not in record.days[-1:]:
        return None
    return fixed(record.levels.exact(len(record.days) - 1), record.places), record.labels.tolist()[-1]


@dataclass(frozen=True, eq=False)
class Event:
    """All of one member's actions of one day."""

    step: Step
    row: int
    before: Holdings
    after: Holdings

    @property
    def instrument(self) -> int:
        return int(self.step.events.ids[self.row])

    @property
    def day(self) -> Day:
        return int(self.step.ex_days[self.row])

    def holding(self, holdings: Holdings, name: str) -> Num:
        return holdings[name].take(self.step.members[self.row : self.row + 1])


@dataclass
class Period:
    """What a portfolio goes back to."""

    reviewed: Chained | None = None
    weighted: Chained | None = None
    """The last chaining that set the counts."""
    chained: Chained | None = None
    adjusted: list[Adjusted] = field(default_factory=list)
    """Since `weighted`."""
    changes: list[Changed] = field(default_factory=list)
    """Since `reviewed`, and with it."""
    entries: dict[int, tuple[Changed, Context]] = field(default_factory=dict)
    """How instruments have entered since `weighted`."""
    positions: WeakKeyDictionary[Record, Position] = field(default_factory=WeakKeyDictionary)
    """Where the basket stood after a chaining, or before a change."""

    def add(self, record: Record, position: Position) -> None:
        if isinstance(record, Adjusted):
            self.adjusted.append(record)
        elif isinstance(record, Changed):
            self.changes.append(record)
            self.positions[record] = replace(position)
        elif isinstance(record, Chained):
            self._chained(record)
            self.positions[record] = replace(position)

    def _chained(self, record: Chained) -> None:
        made = [each for each in self.changes if each.day == record.day]
        self.chained = record if record.reason else self.chained
        if record.composition:
            self.weighted, self.adjusted, self.entries = record, [], {}
        else:
            regular = self.weighted.composition.swaps if self.weighted and self.weighted.composition else []
            unscheduled = (each for each in made if each.swap not in regular)
            self.entries |= {each.swap.entrant: (each, record.scope.context) for each in unscheduled}
        if record.composition and record.composition.review:
            self.reviewed, self.changes = record, made

    def events(self) -> Iterator[Event]:
        """Those that count in a member's holding: none from before it last entered."""
        entered = {instrument: change.day for instrument, (change, _) in self.entries.items()}
        for step, before, after in (each for record in self.adjusted for each in record.steps):
            for row in np.flatnonzero(step.types).tolist():
                event = Event(step, row, before, after)
                if event.day > entered.get(event.instrument, event.day - 1):
                    yield event


class Trail:
    """Calculates a basket up to a close, and keeps what explains it."""

    def __init__(self, engine: Basket, day: Day) -> None:
        self.day, self.job, self.market = day, engine.job, engine.market
        self.past, self.closing = Period(), Period()
        """What gave the day's level, and what was done at its close."""
        self.valued: Valued | None = None
        """None on the first day, whose level is given."""
        self.published: tuple[str, str] | None = None
        before: Valued | Chained | None = None
        for until in (day - 1, day):
            for record in engine.advance(until):
                self.published = published_on(record, day) or self.published
                (self.closing if self.valued else self.past).add(record, engine.position)
                if isinstance(record, Valued) and record.days[-1] == day:
                    self.valued = record
                elif isinstance(record, Valued | Chained) and not self.valued:
                    before = record
        self.after = engine.position.holdings
        assert before
        previous = last_close(before) if isinstance(before, Valued) else before.scope
        self.scope = last_close(self.valued) if self.valued else previous
        self.previous = previous if self.valued else None
        """The same members at the close before."""
        self.holdings = self.valued.holdings if self.valued else self.after
