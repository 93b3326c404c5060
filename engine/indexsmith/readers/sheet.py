"""The columns of one file, typed on request under the conventions that the file follows."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from indexsmith.errors import DataError, Location
from indexsmith.readers.cells import (
    Cell,
    Cells,
    Distinct,
    FailedFormula,
    Flags,
    Floats,
    Ints,
    Texts,
    UnreadableCell,
    has_no_value,
    quoted,
    recode,
)
from indexsmith.readers.dates import order_hint, read_date, read_time
from indexsmith.readers.numbers import DOUBTFUL, decimal_hint, read_number
from indexsmith.readers.settings import Settings
from indexsmith.readers.texts import read_flag, read_text
from indexsmith.readers.timestamps import DoubtfulTimestamp, with_trading_days

_Type = TypeVar("_Type", bound=np.generic)


@dataclass(frozen=True)
class _Convention:
    """Something that a file does in one of two ways, and that a single cell may or may not give away."""

    setting: str
    hint: Callable[[Cell], str]
    meanings: Mapping[str, str]


_DECIMAL = _Convention("decimal", decimal_hint, {"point": "a decimal point", "comma": "a decimal comma"})
_ORDER = _Convention("date_order", order_hint, {"dmy": "the day first", "mdy": "the month first"})


@dataclass(frozen=True)
class Sheet:
    """One file's rows."""

    file: str
    columns: Mapping[str, Cells]
    lines: range | Ints
    """The line of the file on which each row begins."""
    settings: Settings = field(default_factory=Settings)
    favours_point: bool = True
    """Whether `1.234` has a decimal point unless the file shows otherwise, as it has between commas."""
    parts: tuple[Sheet, ...] = ()
    """The same rows in runs that can be read apart, if the file has such."""

    def __len__(self) -> int:
        return len(self.lines)

    def locate(self, row: int) -> Location:
        return Location(self.file, int(self.lines[row]))

    def dates(self, column: str) -> Ints:
        if not self.settings.time_zone and (ready := self.columns[column].ready_dates()) is not None:
            return ready
        cells = self.columns[column].distinct()
        try:
            cells = Distinct(cells.codes, with_trading_days(cells.values, self.settings))
        except DoubtfulTimestamp as error:
            raise self._refusal(column, cells, error.index, error) from None
        order = self.settings.date_order or self._settle(column, cells, _ORDER) or "dmy"
        return self._parse(column, cells, lambda cell: read_date(cell, order), np.int32)

    def numbers(self, column: str, in_percent: bool = False) -> Floats:
        if (ready := self.columns[column].ready_numbers(self.settings.decimal)) is not None:
            return ready
        cells = self.columns[column].distinct()
        decimal = self.settings.decimal or self._settle(column, cells, _DECIMAL) or "point"
        return self._parse(column, cells, lambda cell: read_number(cell, decimal, in_percent), np.float64)

    def flags(self, column: str) -> Flags:
        return self._parse(column, self.columns[column].distinct(), read_flag, np.int8)

    def times(self, column: str) -> Floats:
        return self._parse(column, self.columns[column].distinct(), read_time, np.float64)

    def texts(self, column: str) -> Texts:
        cells = self.columns[column].distinct()
        self._refuse_failed_formulas(column, cells)
        labels = [read_text(cell) for cell in cells.values]
        codes = {label: code for code, label in enumerate(filter(None, dict.fromkeys(labels)))}
        if len(codes) == len(labels):
            return cells.codes.view(), labels
        merged = np.empty_like(cells.codes)
        recode(cells.codes, np.array([codes.get(label, -1) for label in [*labels, ""]], np.int32), merged)
        return merged, list(codes)

    def decimal_mark(self, preferred: Collection[str]) -> str:
        """The mark that the file's numbers prove, in the preferred columns if they do. Else nothing."""
        for column in sorted(self.columns.keys() - {"id"}, key=lambda name: (name not in preferred, name)):
            hints = map(decimal_hint, self.columns[column].distinct().values)
            if mark := next((hint for hint in hints if hint in _DECIMAL.meanings), ""):
                return mark
        return ""

    def _parse(
        self, column: str, cells: Distinct, read: Callable[[Cell], float], kind: type[_Type]
    ) -> NDArray[_Type]:
        self._refuse_failed_formulas(column, cells)
        values: list[float] = []
        try:
            for cell in cells.values:
                values.append(read(cell))
        except UnreadableCell as error:
            raise self._refusal(column, cells, len(values), error) from None
        parsed = np.empty(len(self), kind)
        recode(cells.codes, np.array([*values, read(None)], kind), parsed)
        return parsed

    def _refuse_failed_formulas(self, column: str, cells: Distinct) -> None:
        for index, cell in enumerate(cells.values):
            if isinstance(cell, FailedFormula) and not has_no_value(cell):
                raise self._refusal(column, cells, index, cell.refusal())

    def _refusal(self, column: str, cells: Distinct, index: int, error: UnreadableCell) -> DataError:
        return DataError(
            f"column `{column}`: {error.cause}", error.remedy, self.locate(cells.first_row(index))
        )

    def _settle(self, column: str, cells: Distinct, convention: _Convention) -> str:
        """The way that the column proves, or else the rest of the file. Nothing if it does not matter."""
        hints = _hints(cells, convention)
        doubtful = hints.pop(DOUBTFUL, None)
        advice = self.settings.advice(convention.setting, *convention.meanings)
        if len(hints) > 1:
            (way, index), (other_way, other) = hints.items()
            raise DataError(
                f"column `{column}`: {quoted(cells.values[other])} has {convention.meanings[other_way]}, "
                f"but {quoted(cells.values[index])} on line {self.lines[cells.first_row(index)]} "
                f"has {convention.meanings[way]}",
                "Write the whole column in one way.",
                self.locate(cells.first_row(other)),
            )
        if hints or doubtful is None:
            return next(iter(hints), "")
        others = (cells for name, cells in self.columns.items() if name not in (column, "id"))
        ways = {way for other in others for way in _hints(other.distinct(), convention)} - {DOUBTFUL}
        if len(ways) == 1:
            return ways.pop()
        if convention is _DECIMAL and self.favours_point and not any("," in str(v) for v in cells.values):
            return "point"
        raise DataError(
            f"column `{column}`: {quoted(cells.values[doubtful])} may have "
            f"{' or '.join(convention.meanings.values())}, and nothing in the file decides it",
            f"{advice}.",
            self.locate(cells.first_row(doubtful)),
        )


def _hints(cells: Distinct, convention: _Convention) -> dict[str, int]:
    """Each hint that the values give, with the first value that gives it."""
    hints: dict[str, int] = {}
    for index, hint in enumerate(map(convention.hint, cells.values)):
        if hint:
            hints.setdefault(hint, index)
    return hints
