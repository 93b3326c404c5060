"""A column as a file holds it, before anyone has said what type it has."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from indexsmith.days import NO_DAY, to_day

Cell: TypeAlias = object
"""Text, or the number, date or truth value of a typed source. None and blank text are empty."""

Row: TypeAlias = Sequence[Cell]

Ints: TypeAlias = NDArray[np.int32]
Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.int8]
Mask: TypeAlias = NDArray[np.bool_]
Texts: TypeAlias = tuple[Ints, list[str]]

_NO_VALUE = frozenset(
    ("", ".", "-", "--", "–", "—", "na", "<na>", "n/a", "n.a.", "k.a.", "nan", "nat", "none", "null")
) | {"#n/a", "#n/a n/a", "#nv", "nd", "#na"}
_CHUNK = 1 << 16


class UnreadableCell(Exception):
    """A cell that is not of the type asked for. The sheet adds the file and the line."""

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause, remedy)
        self.cause, self.remedy = cause, remedy


class Percentage(float):
    """A number that a workbook shows as a percentage: the cell `3.9%` holds 0.039."""


class FailedFormula(str):
    """A workbook's formula that has no result: an error such as `#REF!`, or the formula itself."""

    def refusal(self) -> UnreadableCell:
        if self.startswith("="):
            return UnreadableCell(
                f"the formula {quoted(self)} has no stored result",
                "Open the workbook in a spreadsheet program and save it, which calculates its formulas.",
            )
        return UnreadableCell(f"a formula has failed with {quoted(self)}", "Correct the formula.")


def is_blank(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def has_no_value(cell: Cell) -> bool:
    """Whether a cell that should hold a number, a date or a flag says that there is none."""
    if isinstance(cell, str):
        return cell.strip().lower() in _NO_VALUE
    return cell is None or cell != cell


def quoted(cell: Cell) -> str:
    """A cell as a message shows it: short, and with nothing that a terminal would act on."""
    text = "".join(c if c.isprintable() else " " for c in str(cell).strip()[:61])
    return f"`{text if len(text) <= 60 else text[:57] + '...'}`"


def in_calendar(days: NDArray[np.integer]) -> bool:
    """Whether all these days lie in the years 1 to 9999."""
    return not days.size or bool(to_day(date.min) <= days.min() and days.max() <= to_day(date.max))


def recode(codes: NDArray[np.integer], mapping: NDArray[np.generic], out: NDArray[np.generic]) -> None:
    """Set `out` to `mapping[codes]`, in steps, because numpy widens all the codes to 64 bits first."""
    for start in range(0, len(codes), _CHUNK):
        np.take(mapping, codes[start : start + _CHUNK], out=out[start : start + _CHUNK], mode="wrap")


class Cells(ABC):
    """One column. A source that holds it in the type asked for hands it over without parsing."""

    @abstractmethod
    def distinct(self) -> Distinct:
        """The column as its different values, so that each is parsed once."""

    def ready_dates(self) -> Ints | None:
        return None

    def ready_numbers(self, decimal: str) -> Floats | None:
        """The numbers, if they need no parsing. `decimal` is the mark that the settings demand, if any."""
        return None


@dataclass(frozen=True)
class Distinct(Cells):
    """Each row's position in `values`, or -1 for an empty cell. Every value occurs in some row."""

    codes: Ints
    values: Sequence[Cell]

    @classmethod
    def of(cls, cells: Iterable[Cell]) -> Distinct:
        seen: dict[tuple[type, Cell], int] = {}  # by type too, because 1 == 1.0 == True
        codes = [seen.setdefault((type(cell), cell), len(seen)) for cell in cells]
        return cls(np.array(codes, np.int32), [cell for _, cell in seen])

    @classmethod
    def pruned(cls, codes: Ints, values: Sequence[Cell]) -> Distinct:
        """From codes that may leave some of the values unused."""
        used = np.zeros(len(values) + 1, np.bool_)
        for start in range(0, len(codes), _CHUNK):
            used[codes[start : start + _CHUNK]] = True
            if used[:-1].all():
                return cls(codes, values)
        used[-1] = False
        kept = np.empty_like(codes)
        recode(codes, np.where(used, np.cumsum(used) - 1, -1).astype(np.int32), kept)
        return cls(kept, [values[index] for index in np.flatnonzero(used).tolist()])

    def distinct(self) -> Distinct:
        return self

    def first_row(self, index: int) -> int:
        return int(np.argmax(self.codes == index))


@dataclass(frozen=True)
class ArrayCells(Cells):
    """A numpy array."""

    array: NDArray[np.generic]

    def distinct(self) -> Distinct:
        array = self.array
        if array.dtype.kind == "O":
            return Distinct.of(array.tolist())
        values, codes = np.unique(array, return_inverse=True)
        if array.dtype.kind == "f":
            return Distinct(codes.astype(np.int32), [float(str(value)) for value in values])
        if array.dtype.kind == "M":
            values = values.astype(np.str_)
            values[values == "NaT"] = ""
        return Distinct(codes.astype(np.int32), values.tolist())

    def ready_dates(self) -> Ints | None:
        if self.array.dtype.kind != "M":
            return None
        days = self.array.astype("datetime64[D]", copy=False)
        empty, counts = np.isnat(days), days.view(np.int64)
        if days is not self.array and (days != self.array)[~empty].any():
            return None  # A time of day may stand for the next day.
        return np.where(empty, NO_DAY, counts).astype(np.int32) if in_calendar(counts[~empty]) else None

    def ready_numbers(self, decimal: str) -> Floats | None:
        if self.array.dtype != np.float64 and self.array.dtype.kind not in "iu":
            return None
        numbers = self.array.astype(np.float64, copy=False)
        return None if np.isinf(numbers).any() else numbers.view()
