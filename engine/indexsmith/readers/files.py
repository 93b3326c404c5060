"""The reader for each kind of file. Each heavy library is imported only for a file that needs it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from indexsmith.errors import DataError, Location
from indexsmith.readers.delimited import split_rows
from indexsmith.readers.encoding import decode
from indexsmith.readers.grid import Grid, to_sheet
from indexsmith.readers.settings import Settings
from indexsmith.readers.sheet import Sheet

SUFFIXES = (".csv", ".tsv", ".parquet", ".xlsx")

_LARGE_BYTES = 1 << 19
"""Below this, Python has split a table before Arrow has been imported."""


def read_sheets(paths: Sequence[Path], table: str, settings: Settings) -> list[Sheet]:
    """The files of one table."""
    with file_errors():
        large = sum(path.stat().st_size for path in paths) > _LARGE_BYTES
        return [_read_sheet(path, table, settings, large) for path in paths]


def read_grid(path: Path, table: str, settings: Settings) -> Grid:
    """All the rows of a file, with its titles and its header."""
    with file_errors():
        if path.suffix.lower() == ".parquet":
            from indexsmith.readers.parquet import read_parquet_grid

            return read_parquet_grid(path, settings)
        if path.suffix.lower() == ".xlsx":
            from indexsmith.readers.workbook import read_workbook

            return read_workbook(path, table, settings)
        text, _ = decode(path.read_bytes(), str(path), settings)
    return split_rows(text, str(path), table, settings)


def _read_sheet(path: Path, table: str, settings: Settings, large: bool) -> Sheet:
    suffix = path.suffix.lower()
    if suffix == ".parquet":
        from indexsmith.readers.parquet import read_parquet

        return read_parquet(path, settings)
    if large and suffix != ".xlsx":
        from indexsmith.readers.large_text import read_large_text

        if (sheet := read_large_text(path, table, settings)) is not None:
            return sheet
    return to_sheet(read_grid(path, table, settings), table, settings)


@contextmanager
def file_errors() -> Iterator[None]:
    """Turn the system's refusal to read a file into a DataError."""
    try:
        yield
    except OSError as error:
        raise DataError(
            f"the file cannot be read: {error.strerror or error}",
            "Check that it is there, and that you may read it.",
            Location(str(error.filename)) if error.filename else None,
        ) from None
