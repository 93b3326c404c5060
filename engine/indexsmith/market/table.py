"""The rows of a table in memory, with the columns and types of its definition."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from indexsmith.days import NO_DAY
from indexsmith.errors import Location
from indexsmith.exact import Flags, Floats, Ints, Labels
from indexsmith.market.definitions import Kind, TableDefinition

EMPTY: dict[Kind, Any] = {
    "dates": np.int32(NO_DAY),
    "numbers": np.float64(np.nan),
    "texts": np.int32(-1),
    "flags": np.int8(-1),
    "times": np.float64(np.nan),
}
"""What stands for an empty cell of each kind."""

_SECONDS_A_DAY = 86_400


@dataclass(frozen=True, eq=False)
class TypedTable:
    """A column that the definition has and the file lacks is empty in every row."""

    definition: TableDefinition
    file: str
    size: int = 0
    columns: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    """Days since 1970, numbers, 1 or 0 for a flag, seconds since 1970, or positions in `names`."""
    names: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """The different texts of each column of texts."""
    lines: Sequence[tuple[str, range | Ints]] = ()
    """Each file, with the line of each of its rows."""
    source_rows: Ints | None = None
    """Where each row is among those of the files, if some have been left out."""

    def __len__(self) -> int:
        return self.size

    @property
    def name(self) -> str:
        return self.definition.name

    def has(self, column: str) -> bool:
        return column in self.columns

    def values(self, column: str) -> NDArray[Any]:
        if column in self.columns:
            return self.columns[column]
        if (defined := self.definition.column(column)) is None:
            raise KeyError(f"the definition of `{self.name}` has no column `{column}`")
        return np.full(self.size, EMPTY[defined.kind])

    def dates(self, column: str) -> Ints:
        return self.values(column)

    def numbers(self, column: str) -> Floats:
        return self.values(column)

    def labels(self, column: str) -> Labels:
        return Labels(self.values(column), self.names.get(column, []))

    def text(self, column: str, row: int) -> str:
        return self.labels(column).take(np.array([row])).tolist()[0]

    def given(self, column: str) -> Flags:
        """Whether each row has a value in a column."""
        values, defined = self.values(column), self.definition.column(column)
        assert defined
        given: Flags = ~np.isnan(values) if values.dtype.kind == "f" else values != EMPTY[defined.kind]
        return given

    @cached_property
    def days(self) -> Ints:
        """The date of each row, or NO_DAY if it has none."""
        column = self.definition.column(self.definition.date)
        if column is None:
            return np.full(self.size, NO_DAY, np.int32)
        values = self.values(column.name)
        if column.kind == "times":
            return np.where(np.isnan(values), NO_DAY, values // _SECONDS_A_DAY).astype(np.int32)
        return values

    @cached_property
    def known(self) -> Ints:
        """The day at whose close each row became known."""
        if not self.has("announced") or self.definition.part:
            return self.days
        return np.where(self.given("announced"), np.minimum(self.dates("announced"), self.days), self.days)

    def known_by(self, horizon: int, ahead: int) -> Flags:
        """Whether each row is known at the close of `horizon`. See `Market` for `ahead`."""
        known: Flags = self.known <= horizon
        if self.definition.known_ahead:
            known |= (self.known == self.days) & (self.days <= ahead)
        return known

    def first_alike(self, columns: Iterable[str]) -> Ints:
        """For each row, the first row that has the same values in these columns."""
        if (columns := tuple(columns)) not in self._alike:
            self._alike[columns] = self._first_alike(columns)
        return self._alike[columns]

    @cached_property
    def _alike(self) -> dict[tuple[str, ...], Ints]:
        return {}

    def _first_alike(self, columns: tuple[str, ...]) -> Ints:
        keys = np.zeros(self.size, np.int64)
        for values in map(self.values, columns if self.size else ()):
            if values.dtype.kind == "f":
                values = np.unique(values, return_inverse=True)[1]
            least, count = int(values.min()), int(values.max()) - int(values.min()) + 1
            if (int(keys.max()) + 1) * count >= 2**62:
                keys = np.unique(keys, return_inverse=True)[1]
            keys = keys * count + (values.astype(np.int64) - least)
        _, firsts, groups = np.unique(keys, return_index=True, return_inverse=True)
        alike: Ints = firsts[groups]
        return alike

    def take(self, rows: Ints) -> TypedTable:
        return replace(
            self,
            size=len(rows),
            columns={name: values[rows] for name, values in self.columns.items()},
            source_rows=rows if self.source_rows is None else self.source_rows[rows],
        )

    def locate(self, row: int) -> Location:
        """The file and line of a row."""
        row = int(row if self.source_rows is None else self.source_rows[row])
        for file, lines in self.lines:
            if row < len(lines):
                return Location(file, int(lines[row]))
            row -= len(lines)
        return Location(self.file)
