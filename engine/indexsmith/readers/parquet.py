"""Parquet files, read one column and one batch at a time."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import accumulate, pairwise, starmap
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from indexsmith.errors import DataError, Location
from indexsmith.readers.arrow import ArrowCells, is_text
from indexsmith.readers.grid import Grid, name_columns
from indexsmith.readers.settings import Settings
from indexsmith.readers.sheet import Sheet
from indexsmith.readers.texts import normal_name

_BATCH_ROWS = 1 << 18
_PART_ROWS = 1 << 19
_HELD_BYTES = 1 << 23


class _Source:
    """A file's contents as they were when it was opened, even if it is replaced later.

    A small file is held in memory, so that a folder of thousands needs no handles. A large one stays open.
    """

    def __init__(self, file: str, data: bytes | None) -> None:
        self.file = file
        self._stream = pa.OSFile(file) if data is None else pa.BufferReader(data)

    def __reduce__(self) -> tuple[Any, ...]:
        return _Source, (self.file, self._stream.read_at(self._stream.size(), 0))

    @contextmanager
    def opened(self, coded: list[str] | None = None) -> Iterator[Any]:
        try:
            yield pq.ParquetFile(self._stream, read_dictionary=coded, pre_buffer=False)
        except (pa.ArrowException, OSError, ValueError) as error:
            raise DataError(
                f"the file cannot be read as Parquet ({str(error).strip()})",
                "Write it again. If it is text, end its name in .csv.",
                Location(self.file),
            ) from None

    def batches(self, name: str, coded: bool, groups: range, count: int) -> Iterator[Any]:
        with self.opened([name] if coded else None) as reader:
            rows = 0
            for batch in (
                reader.iter_batches(_BATCH_ROWS, groups, [name], use_threads=False) if groups else ()
            ):
                batch.validate(full=coded)
                if (rows := rows + len(batch)) > count:
                    break
                yield batch.column(name)
            if rows != count:
                raise ValueError(f"column `{name}` does not have as many rows as the file")


def read_parquet(path: Path, settings: Settings) -> Sheet:
    """The table in a Parquet file. Its rows count as lines, from 1."""
    source = _Source(os.fspath(path), path.read_bytes() if path.stat().st_size <= _HELD_BYTES else None)
    with source.opened() as reader:
        fields, count = list(reader.schema_arrow), reader.metadata.num_rows
        names = [field.name for field in fields]
        sizes = [reader.metadata.row_group(index).num_rows for index in range(reader.num_row_groups)]
        if min(sizes, default=0) < 0 or count != sum(sizes):
            raise ValueError("its counts of rows disagree")
    place, starts = Location(source.file), [0, *accumulate(sizes)]
    named = {name: fields[position] for name, position in name_columns(names, place).items()}

    def sheet(first: int, last: int, parts: tuple[Sheet, ...] = ()) -> Sheet:
        groups, lines = range(first, last), range(starts[first] + 1, starts[last] + 1)
        columns = {}
        for name, field in named.items():
            batches = partial(source.batches, field.name, is_text(field.type), groups, len(lines))
            columns[name] = ArrowCells(batches, field.type, len(lines), place)
        return Sheet(source.file, columns, lines, settings, parts=parts)

    edges = [0]
    for group in range(1, len(sizes)):
        if starts[group] - starts[edges[-1]] >= _PART_ROWS:
            edges.append(group)
    # How text spells dates and numbers is settled for a whole file, so a file with such text has no parts.
    if len(edges) == 1 or any(is_text(field.type) for name, field in named.items() if name != "id"):
        return sheet(0, len(sizes))
    return sheet(0, len(sizes), tuple(starmap(sheet, pairwise([*edges, len(sizes)]))))


def read_parquet_grid(path: Path, settings: Settings) -> Grid:
    """The names of the columns as they are written, and the rows below them."""
    sheet = read_parquet(path, settings)
    with _Source(os.fspath(path), None).opened() as reader:
        names = [name for name in reader.schema_arrow.names if normal_name(name)]
    columns = []
    for cells in sheet.columns.values():
        distinct = cells.distinct()
        values = [*distinct.values, None]
        columns.append([values[code] for code in distinct.codes.tolist()])
    return Grid(sheet.file, [names, *zip(*columns, strict=True)], range(len(sheet) + 1), is_parquet=True)
