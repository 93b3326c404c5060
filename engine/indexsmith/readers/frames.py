"""Data frames as tables: pandas, polars, Arrow, and whatever else offers Arrow's stream interface.

No library of frames is imported here. Rows count from 1, as those of a Parquet file do.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from indexsmith.days import NO_DAY
from indexsmith.errors import DataError, Location
from indexsmith.exact import Floats, Ints
from indexsmith.market.definitions import TABLES
from indexsmith.readers.arrow import ArrowCells
from indexsmith.readers.cells import ArrayCells, Cells, Distinct
from indexsmith.readers.grid import name_columns
from indexsmith.readers.sheet import Sheet
from indexsmith.readers.table import Table
from indexsmith.readers.texts import normal_name

_VALUE_COLUMNS = {"prices": "close", "series": "value", "fx": "rate"}
"""What the cells of a wide frame hold, if its header does not say."""
_DATE_HEADERS = ("date", "datetime", "index", "__index_level_0__")


@dataclass(frozen=True, eq=False)
class Frame:
    """The columns of a frame, with those of a pandas index first."""

    place: Location
    headers: Sequence[tuple[str, ...]]
    """One text for each level of the header. A column of the index has just one."""
    columns: Sequence[Cells]
    count: int
    levels: tuple[str, ...] = ()
    """What pandas calls the levels of the header."""

    @property
    def flat_names(self) -> set[str]:
        return {normal_name(header[0]) for header in self.headers if len(header) == 1}

    def sheet(self, positions: Mapping[str, int]) -> Sheet:
        columns = {name: self.columns[position] for name, position in positions.items()}
        return Sheet(self.place.file, columns, range(1, self.count + 1))

    def days(self) -> Ints:
        return self.sheet({"date": self.date_position}).dates("date")

    @property
    def date_position(self) -> int:
        for position, header in enumerate(self.headers):
            if len(header) == 1 and header[0].strip().lower() in _DATE_HEADERS:
                return position
        remedy = "Give it a column `date`, or an index of dates."
        raise DataError("the frame has no dates", remedy, self.place)

    def other_columns(self) -> Iterator[tuple[tuple[str, ...], int]]:
        """The header and the position of each column but the dates."""
        dates = self.date_position
        return ((header, position) for position, header in enumerate(self.headers) if position != dates)

    def numbers(self, position: int, *, in_percent: bool = False) -> Floats:
        name = " ".join(self.headers[position])
        return self.sheet({name: position}).numbers(name, in_percent)


def read_frame(frame: Any, title: str, index_name: str = "date") -> Frame:
    """Messages call the frame `title`. `index_name` is what a pandas index without a name holds."""
    place = Location(title)
    if hasattr(frame, "iloc"):
        return _of_pandas(frame.to_frame() if frame.ndim == 1 else frame, place, index_name)
    if isinstance(frame, Mapping):
        return _of_lists(frame, place)
    if not hasattr(frame, "__arrow_c_stream__"):
        remedy = "Give a pandas, polars or Arrow table, or a dict of lists. Call `collect()` on a lazy frame."
        raise DataError(f"this is a `{type(frame).__name__}`, not a table", remedy, place)
    try:
        table = pa.table(frame)
    except (pa.ArrowException, TypeError, ValueError) as error:
        raise DataError(f"this cannot be read as a table ({error})", "Give a whole frame.", place) from None
    columns = [_of_arrow(column, place) for column in table.columns]
    return Frame(place, [(name,) for name in table.column_names], columns, len(table))


def _of_lists(given: Mapping[Any, Any], place: Location) -> Frame:
    try:
        counts = {len(column) for column in given.values() if not isinstance(column, str)}
        if len(counts) > 1 or any(isinstance(column, str) for column in given.values()):
            raise TypeError
    except TypeError:
        raise DataError(
            "the columns are not lists of one length", "Give each a value for every row.", place
        ) from None
    columns = [_of_values(column, place) for column in given.values()]
    return Frame(place, [(str(name),) for name in given], columns, max(counts, default=0))


def _of_pandas(frame: Any, place: Location, index_name: str) -> Frame:
    frame = frame.copy()  # Arrow shares memory with pandas, and a later edit must not change what was checked
    headers = [
        tuple(str(part) for part in name if part != "") if isinstance(name, tuple) else (str(name),)
        for name in frame.columns
    ]
    own = {normal_name(header[0]) for header in headers if len(header) == 1}
    index = {}
    for level, name in enumerate(frame.index.names):
        values = frame.index.get_level_values(level)
        if name is None and values.dtype.kind in "iu":
            continue  # only the numbers of the rows
        name = str(name or (index_name if level == 0 else "id"))
        if normal_name(name) not in own:
            index[name] = values
    columns = [
        _of_values(values, place) for values in (*index.values(), *(each for _, each in frame.items()))
    ]
    levels = tuple(str(name or "") for name in frame.columns.names)
    return Frame(place, [*((name,) for name in index), *headers], columns, len(frame), levels)


def _of_values(values: Any, place: Location) -> Cells:
    """A column of mixed types is read cell by cell, as that of a workbook is."""
    try:
        array = pa.array(values, from_pandas=True)
    except (pa.ArrowException, TypeError, OverflowError):
        is_empty = values.isna() if hasattr(values, "isna") else [each != each for each in values]
        cells = zip(values, is_empty, strict=True)
        return Distinct.of(
            None if empty else each if np.isscalar(each) else each and str(each) for each, empty in cells
        )
    if isinstance(array.type, pa.BaseExtensionType):  # such as pandas' periods, which Arrow holds as numbers
        return Distinct.of(map(str, values))
    return _of_arrow(array if isinstance(array, pa.ChunkedArray) else pa.chunked_array([array]), place)


def _of_arrow(column: Any, place: Location) -> Cells:
    if pa.types.is_dictionary(column.type):
        column = pa.chunked_array(
            [_without_views(chunk.dictionary).take(chunk.indices) for chunk in column.chunks] or [pa.nulls(0)]
        )
    column = _without_views(column)
    if pa.types.is_null(column.type):
        return Distinct.of([None] * len(column))
    cells = ArrowCells.of(column)
    return ArrowCells(cells.batches, cells.kind, cells.count, place)


def _without_views(array: Any) -> Any:
    """polars holds texts as views, which few of Arrow's functions take."""
    return array.cast(pa.large_string()) if pa.types.is_string_view(array.type) else array


def is_long(frame: Frame, table: str) -> bool:
    """Only the tables of values by date and id may be wide."""
    if table == "reference":
        return all(len(header) == 1 for header in frame.headers)
    if table not in _VALUE_COLUMNS:
        return True
    return bool({TABLES[table].subject, _VALUE_COLUMNS[table]} & frame.flat_names)


def to_table(frame: Frame, name: str) -> Table:
    if not is_long(frame, name):
        return Table(name, [_melted(frame, name)], frame.place.file)
    positions = name_columns([" ".join(header) for header in frame.headers], frame.place)
    return Table(name, [frame.sheet(positions)], frame.place.file)


def _melted(frame: Frame, name: str) -> Sheet:
    """A wide frame has a column for each id, or two levels of header: a column's name and then an id."""
    days, fields = frame.days(), dict[str, dict[str, int]]()
    for header, position in frame.other_columns():
        *upper, id_ = header
        field = normal_name(upper[0]) if upper else _VALUE_COLUMNS.get(name)
        if (
            field is None
            or len(upper) > 1
            or fields.setdefault(field, {}).setdefault(id_, position) != position
        ):
            remedy = (
                "Give each id one column, under the name of what it holds if that is not the table's value."
            )
            raise DataError(f"the column `{' '.join(header)}` is doubled or unclear", remedy, frame.place)
    numbers = {id_: n for n, id_ in enumerate(dict.fromkeys(id_ for each in fields.values() for id_ in each))}
    matrices = {field: np.full((frame.count, len(numbers)), np.nan) for field in fields}
    filled = np.zeros((frame.count, len(numbers)), bool)
    for field, positions in fields.items():
        for id_, position in positions.items():
            matrices[field][:, numbers[id_]] = frame.numbers(position, in_percent=name == "series")
        filled |= ~np.isnan(matrices[field])
    rows, codes = np.nonzero(filled)
    dates = np.where(days == NO_DAY, np.datetime64("NaT", "D"), days.astype("datetime64[D]"))
    columns: dict[str, Cells] = {
        "date": ArrayCells(dates[rows]),
        TABLES[name].subject: Distinct.pruned(codes.astype(np.int32), list(numbers)),
        **{field: ArrayCells(matrix[filled]) for field, matrix in matrices.items()},
    }
    return Sheet(frame.place.file, columns, (rows + 1).astype(np.int32))
