"""The tables of a forecast or of an evening's portfolios."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from indexsmith.batch.results import header, write_files
from indexsmith.calculation.tables import HEADERS
from indexsmith.errors import Fault, UsageError, suggest

if TYPE_CHECKING:
    import pyarrow as pa

_SERIES = ("index", "variant")
_PORTFOLIO = (*HEADERS["constituents"], "currency", "local_price", "level")
_WEIGHTS = ("price", "shares", "free_float", "cap_factor", "weight")
_TERMS = ("amount", "new_shares", "old_shares", "price", "currency", "new_id")

COLUMNS = {
    "forecast": ("date", "chaining_date", *_SERIES, "id", *_WEIGHTS, "status", "fixing_date"),
    "leavers": ("date", "chaining_date", *_SERIES, "id"),
    "constituents": HEADERS["constituents"],
    "selection": HEADERS["selection"],
    "closing": _PORTFOLIO,
    "opening": (*_PORTFOLIO, "change"),
    "coming_actions": ("date", "ex_date", *_SERIES, "id", "type", *_TERMS, "treatment"),
}


class Outlook:
    """Some tables by name, each of which is also a CSV file."""

    def __init__(self, lines: Mapping[str, Sequence[bytes]], warnings: Iterable[Fault] = ()) -> None:
        self._lines = lines
        self.names = tuple(lines)
        self.warnings = tuple(dict.fromkeys(warnings))

    def __repr__(self) -> str:
        return f"<Outlook of {', '.join(self.names)}, with {len(self.warnings)} warnings>"

    def table(self, name: str) -> pa.Table:
        """A table with typed columns, which `.to_pandas()` turns into a data frame."""
        from indexsmith.batch.typed import typed_table

        return typed_table(self._content(name), COLUMNS[name])

    def csv(self, name: str) -> str:
        """A table as its file has it, with each figure at its published places."""
        return self._content(name).decode()

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write every table as a CSV file. Earlier files are replaced only once all are complete."""
        write_files(Path(folder), {f"{name}.csv": [self._content(name)] for name in self.names})

    def _content(self, name: str) -> bytes:
        if name not in self._lines:
            raise UsageError(f"there is no table `{name}`.", suggest(name, self.names))
        return b"".join([header(COLUMNS[name]), *self._lines[name]])
