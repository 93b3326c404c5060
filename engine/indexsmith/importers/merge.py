"""What new rows add to a table, and where they contradict it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from indexsmith.checks.findings import figure, summarise
from indexsmith.errors import Fault
from indexsmith.importers.options import OnConflict
from indexsmith.importers.records import KEYS, Key, Record, Value, rows_of, stored_records
from indexsmith.readers.table import Table

_ONE_A_DAY = (
    "A table holds one value a day. If the rows are of several instruments, name the column that tells them "
    "apart `id`. Otherwise remove one of the rows."
)
_REMEDIES = {
    "stop": "Nothing is imported. Give `--on-conflict keep` or `--on-conflict replace` to decide.",
    "keep": "The earlier value is kept.",
    "replace": "The earlier value is replaced.",
}


@dataclass(frozen=True)
class Merged:
    """What an import did to one table. The three counts are of rows."""

    table: str
    path: Path
    ids: tuple[str, ...]
    added: int
    changed: int
    unchanged: int


@dataclass
class Edits:
    """The changes to one table."""

    table: str
    added: list[Record] = field(default_factory=list)
    changed: dict[str, dict[int, dict[str, Value]]] = field(default_factory=dict)
    """New cells, by file and line."""
    removed: dict[str, set[int]] = field(default_factory=dict)
    """Lines, by file."""
    errors: list[Fault] = field(default_factory=list)
    warnings: list[Fault] = field(default_factory=list)
    brought: list[Record] = field(default_factory=list)
    """The new rows, one for each key, whether or not the table has them."""

    def add_conflict(self, fault: Fault, on_conflict: OnConflict) -> None:
        faults = self.errors if on_conflict == "stop" else self.warnings
        faults.append(replace(fault, remedy=fault.remedy or _REMEDIES[on_conflict]))

    def summary(self, path: Path) -> Merged:
        ids = tuple(sorted({record.key.id for record in self.brought}))
        changed = sum(map(len, (*self.changed.values(), *self.removed.values())))
        unchanged = max(0, len(self.brought) - len(self.added) - changed)
        return Merged(self.table, path, ids, len(self.added), changed, unchanged)


def merge(name: str, records: Sequence[Record], table: Table | None, on_conflict: OnConflict) -> Edits:
    """Compare new rows with each other and with the table. An empty cell is filled and is no conflict."""
    edits = Edits(name)
    conflicts: list[tuple[Record, Record]] = []
    repeats: list[tuple[Record, Record]] = []
    incoming: dict[Key, Record] = {}
    for record in records:
        earlier = incoming.setdefault(record.key, record)
        if earlier is not record:
            if _differing(record, earlier):
                (repeats if earlier.file == record.file else conflicts).append((record, earlier))
            loser, winner = (earlier, record) if on_conflict == "replace" else (record, earlier)
            incoming[record.key] = winner._replace(values={**loser.values, **winner.values})
    edits.brought = [incoming[key] for key in sorted(incoming)]

    held = set()
    for stored in _candidates(table, edits.brought) if table is not None else ():
        if (new := incoming.get(stored.key)) is None:
            continue
        held.add(stored.key)
        if stored.values.get("name") == stored.key.id:  # An id in place of a name gives way to a real one.
            stored = stored._replace(values={c: v for c, v in stored.values.items() if c != "name"})
        if differing := _differing(new, stored):
            conflicts.append((new, stored))
        replaced = differing if on_conflict == "replace" else []
        if cells := {c: value for c, value in new.values.items() if c not in stored.values or c in replaced}:
            edits.changed.setdefault(stored.file, {})[stored.line] = cells
    edits.added = [record for record in edits.brought if record.key not in held]
    if name == "instruments":
        edits.added = [row._replace(values={"name": row.key.id, **row.values}) for row in edits.added]

    edits.errors += _report(name, repeats, _ONE_A_DAY)
    for fault in _report(name, conflicts, ""):
        edits.add_conflict(fault, on_conflict)
    return edits


def _candidates(table: Table, records: Sequence[Record]) -> list[Record]:
    """The table's rows with the ids of sorted records, inside their range of days."""
    wanted = rows_of(table, (record.key.id for record in records))
    if date_column := KEYS[table.name][0]:
        days = table.dates(date_column)
        wanted &= (days >= records[0].key.day) & (days <= records[-1].key.day)
    kinds = {column: type(value) for record in records for column, value in record.values.items()}
    return stored_records(table, np.flatnonzero(wanted), kinds)


def _differing(new: Record, old: Record) -> list[str]:
    return [column for column, value in new.values.items() if old.values.get(column, value) != value]


def _report(name: str, conflicts: Sequence[tuple[Record, Record]], remedy: str) -> list[Fault]:
    def describe(index: int) -> Fault:
        new, old = conflicts[index]
        column = _differing(new, old)[0]
        here, there = (
            figure(v) if isinstance(v, float) else v for v in (new.values[column], old.values[column])
        )
        cause = f"a conflict: `{column}` is {here} here, but {there} at {old.file}:{old.line}"
        return new.fault(name, cause, remedy)

    ids, codes = np.unique([new.key.id for new, _ in conflicts], return_inverse=True)
    return summarise(f"conflicts in `{name}`", np.arange(len(conflicts)), describe, codes, ids.tolist())
