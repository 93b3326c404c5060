"""What `check` reports."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date

from indexsmith.errors import Fault

_MOST_PERIODS = 6


@dataclass(frozen=True)
class Needed:
    """Something that an index needs or can use, and whether the data folder has it."""

    index: str
    variants: tuple[str, ...]
    what: str
    purpose: str
    when: str
    """`needed`, `at times` or `optional`, with the dates if the need begins or ends."""
    status: str
    """`found`; `missing`; `absent`, if it is optional or not asked for on the data's days; `unreadable`; or
    `calculated`, for another index."""


@dataclass(frozen=True)
class MissingData:
    """Something to get next, so that some indices can be calculated."""

    indices: tuple[str, ...]
    table: str
    columns: tuple[str, ...]
    ids: tuple[str, ...]
    """The instruments, series, currencies, lists or other keys. There are none if all are meant."""
    periods: tuple[tuple[date, date | None], ...]
    """The first and the last day of each. The last is None if the period has no end."""
    note: str

    def __str__(self) -> str:
        periods = [
            f"on {first}" if first == last else f"from {first} to {last}" if last else f"from {first} on"
            for first, last in self.periods
        ]
        if (more := len(periods) - _MOST_PERIODS) > 1:
            periods[_MOST_PERIODS:] = [f"and in {more:,} more periods up to {self.periods[-1][1] or 'today'}"]
        columns = ", ".join(f"`{column}`" for column in self.columns)
        parts = [
            f"{self.table}: {columns}",
            *[f"of {', '.join(self.ids)}"] * bool(self.ids),
            ", ".join(periods),
        ]
        return f"{' '.join(parts).rstrip()}. {self.note}".rstrip()


@dataclass(frozen=True)
class Checked:
    """The faults in some rules and their data."""

    sound: tuple[tuple[str, str], ...]
    """The kind (`index`, `block`, `calendar` or `test`) and the name of each file that has no fault."""
    errors: tuple[Fault, ...]
    warnings: tuple[Fault, ...]
    needs: tuple[Needed, ...]
    """None without data."""
    missing: tuple[MissingData, ...] = ()
    """What to get next, for the rules that were named."""
    unused: tuple[str, ...] = ()
    """The tables, and the columns as `table.column`, that none of the named rules reads."""

    @property
    def ok(self) -> bool:
        return not self.errors
