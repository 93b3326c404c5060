"""The options of one import, and what it has to tell the user."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from indexsmith.days import LAST_DAY, NO_DAY, Day
from indexsmith.errors import Fault, Location
from indexsmith.readers.settings import Settings

TableName: TypeAlias = Literal["prices", "series", "fx", "actions", "members"]
OnConflict: TypeAlias = Literal["stop", "keep", "replace"]
FileFormat: TypeAlias = Literal["csv", "parquet"]


@dataclass(frozen=True)
class Options:
    settings: Settings
    table: TableName | None = None
    id: str | None = None
    columns: Sequence[str] = ()
    currency: str | None = None
    days: range = range(NO_DAY, LAST_DAY)
    """The days from `--from` to `--to`."""
    universe: str | None = None
    day: Day | None = None
    """The date of a list of members that gives none."""
    matches: Mapping[str, str] = field(default_factory=dict)
    """The id for a ticker, an ISIN or a name in a list of members."""
    on_conflict: OnConflict = "stop"


@dataclass
class Report:
    """A warning may need an answer. A note only says what was left out, as it always is."""

    warnings: list[Fault] = field(default_factory=list)
    left_out: dict[str, dict[str, None]] = field(default_factory=dict)
    """The names of what is left out as a matter of course, in order, by their kind."""
    ids_from_file_names: dict[str, str] = field(default_factory=dict)
    """The id of each file that gives none but its own name."""

    def warn(self, cause: str, remedy: str, place: Location) -> None:
        self.warnings.append(Fault(cause, remedy, place))

    def leave_out(self, kind: str, names: Iterable[str]) -> None:
        for name in names:
            self.left_out.setdefault(kind, {})[name] = None
