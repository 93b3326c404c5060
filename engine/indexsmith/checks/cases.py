"""What a check returns: all the rows that it objects to, of which only those shown are put into words."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from indexsmith.checks.findings import Finding, Severity, summarise
from indexsmith.days import NO_DAY, iso
from indexsmith.errors import Fault, Location
from indexsmith.exact import Flags, Ints, Labels
from indexsmith.market.definitions import TableDefinition
from indexsmith.market.table import TypedTable

Explain: TypeAlias = Callable[[int], tuple[str, str]]
"""From a row to the cause and the remedy."""


@dataclass(frozen=True, eq=False)
class Cases:
    table: TypedTable
    rows: Ints
    explain: Explain
    until: Ints | None = None
    """For each row of the table, the last day that is affected, if that is not the row's own."""
    locate: Callable[[int], Location] | None = None
    """Where a row is, if the table does not know."""

    @staticmethod
    def where(table: TypedTable, wrong: Flags, explain: Explain | tuple[str, str]) -> Cases:
        """The rows that are `wrong`. One cause and remedy may serve for all."""
        words = explain if callable(explain) else lambda _: explain
        return Cases(table, np.flatnonzero(wrong), words)

    @staticmethod
    def of_texts(table: TypedTable, column: str, wrong: Callable[[str], Any], explain: Explain) -> Cases:
        """The first row of each text in a column that is `wrong`."""
        labels = table.labels(column)
        rows = np.flatnonzero(labels.among(filter(wrong, labels.names)))
        return Cases(table, np.sort(rows[np.unique(labels.codes[rows], return_index=True)[1]]), explain)

    @staticmethod
    def of_table(definition: TableDefinition, fault: Fault) -> Cases:
        """A fault of a table as a whole."""
        place = fault.location or Location(definition.name)
        table = TypedTable(definition, place.file, size=1)
        return Cases(table, np.arange(1), lambda _: (fault.cause, fault.remedy), locate=lambda _: place)

    @property
    def subjects(self) -> Labels:
        """What each row of the table is about."""
        return self.table.labels(self.table.definition.subject)

    def only(self, wanted: NDArray[np.bool_]) -> Cases:
        """`wanted` has a value for each row of the table."""
        return replace(self, rows=self.rows[wanted[self.rows]])

    def findings(self, check: str, severity: Severity) -> list[Finding]:
        """The first few in full, and a count of the rest."""
        table, subjects = self.table, self.subjects

        def describe(row: int) -> Fault:
            code, day = subjects.codes[row], int(table.days[row])
            subject = subjects.names[code] if code >= 0 else ""
            place = (self.locate or table.locate)(row)
            finding = Finding(*self.explain(row), place, check, severity, table.name, subject, day)
            about = " on ".join(filter(None, [subject, iso(day) if day != NO_DAY else ""]))
            return finding.about(about) if about else finding

        what = f"findings of `{check}` in `{table.name}`"
        return [
            each
            if isinstance(each, Finding)
            else Finding(each.cause, each.remedy, None, check, severity, table.name)
            for each in summarise(what, self.rows, describe, subjects.codes[self.rows], subjects.names)
        ]
