"""Parquet files, read one column and one batch at a time."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from indexsmith.errors import DataError, Location
from indexsmith.market.arrow import ArrowCells, is_text
from indexsmith.market.reading.grid import name_columns
from indexsmith.market.reading.settings import Settings
from indexsmith.market.reading.sheet import Sheet

_BATCH_ROWS = 1 << 18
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

    def batches(self, name: str, coded: bool) -> Iterator[Any]:
        with self.opened([name] if coded else None) as reader:
            rows = 0
            for batch in reader.iter_batches(_BATCH_ROWS, columns=[name], use_threads=False):
                batch.validate(full=coded)
                if (rows := rows + len(batch)) > reader.metadata.num_rows:
                    break
                yield batch.column(name)
            if rows != reader.metadata.num_rows:
                raise ValueError(f"column `{name}` does not have as many rows as the file")


def read_parquet(path: Path, settings: Settings) -> Sheet:
    """The table in a Parquet file. Its rows count as lines, from 1."""
    source = _Source(os.fspath(path), path.read_bytes() if path.stat().st_size <= _HELD_BYTES else None)
    with source.opened() as reader:
        fields, count = list(reader.schema_arrow), reader.metadata.num_rows
        names = [field.name for field in fields]
        groups = (reader.metadata.row_group(index) for index in range(reader.num_row_groups))
        if count < 0 or count != sum(group.num_rows for group in groups):
            raise ValueError("its counts of rows disagree")
    place = Location(source.file)
    columns = {}
    for name, position in name_columns(names, place).items():
        kind = fields[position].type
        batches = partial(source.batches, names[position], is_text(kind))
        columns[name] = ArrowCells(batches, kind, count, place)
    return Sheet(source.file, columns, range(1, count + 1), settings)


def column_names(path: Path) -> list[str]:
    """The names of a file's columns, as they are written."""
    with _Source(os.fspath(path), None).opened() as reader:
        return list(reader.schema_arrow.names)
