"""The calculation's records, each with the scopes in which the formulas behind it were evaluated."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from indexsmith.calculation.basket.scopes.members import Members
from indexsmith.calculation.records import Published, Record
from indexsmith.exact import Ints
from indexsmith.language import Expression
from indexsmith.language.tracing import Evaluation, tracing


def row_of(ids: Ints, instrument: int) -> int | None:
    found = np.flatnonzero(ids == instrument)
    return int(found[0]) if len(found) else None


@dataclass(frozen=True, eq=False)
class Trace:
    """The evaluations that led up to one record, since levels were last published."""

    log: Sequence[Evaluation]
    length: int

    def scopes(self, formula: Expression) -> Iterator[Members]:
        """Each scope in which the calculation evaluated a formula, the latest first."""
        for each in reversed(self.log[: self.length]):
            if each.formula is formula:
                yield each.scope

    def last(self, formula: Expression) -> Members:
        return next(self.scopes(formula))

    def find(
        self, formula: Expression, instrument: int, fits: Callable[[Members], bool] = lambda scope: True
    ) -> tuple[Members, int] | None:
        """The latest fitting scope in which a formula was evaluated for an instrument, and its row there."""
        for scope in self.scopes(formula):
            if (row := row_of(scope.ids, instrument)) is not None and fits(scope):
                return scope, row
        return None


def traced(records: Iterator[Record]) -> Iterator[tuple[Record, Trace]]:
    """Run a calculation with tracing on."""
    log: list[Evaluation] = []
    while True:
        with tracing(log):
            record = next(records, None)
        if record is None:
            return
        yield record, Trace(log, len(log))
        if isinstance(record, Published):
            log = []
