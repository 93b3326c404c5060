"""What a run, a restatement and a verification tell their caller."""

from __future__ import annotations

import datetime
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal, TypeAlias

from indexsmith.errors import DataError, Fault, TryLater
from indexsmith.publication.differences import Difference

Status: TypeAlias = Literal["published", "current", "waiting", "failed"]


@dataclass(frozen=True)
class SeriesReport:
    index: str
    variant: str
    status: Status
    days: int
    """How many levels the run published. A series that is waiting may have published earlier days."""
    date: datetime.date | None
    level: Decimal | None
    label: str | None
    """These three are of the last level in the store."""
    faults: tuple[Fault, ...]
    """Why it has failed or is waiting."""


@dataclass(frozen=True)
class RunReport:
    date: datetime.date
    run: int | None
    """Its number in the store; None if it wrote nothing."""
    series: tuple[SeriesReport, ...]
    warnings: tuple[Fault, ...]
    accepted: tuple[str, ...]
    """Some of the changes to past data or rules that the run looked into and found harmless."""

    @property
    def exit_code(self) -> int:
        statuses = {each.status for each in self.series}
        return DataError.exit_code if "failed" in statuses else TryLater.exit_code * ("waiting" in statuses)

    def check(self) -> None:
        """Raise `DataError` if a series has failed, or else `TryLater` if one is waiting."""
        if self.exit_code:
            error = TryLater if self.exit_code == TryLater.exit_code else DataError
            raise error(dict.fromkeys(fault for each in self.series for fault in each.faults))

    def summary(self) -> dict[str, Any]:
        """As JSON data."""
        series = [
            vars(each)
            | {
                "date": each.date and each.date.isoformat(),
                "level": None if each.level is None else f"{each.level:f}",
                "faults": list(map(str, each.faults)),
            }
            for each in self.series
        ]
        return {
            "date": self.date.isoformat(),
            "run": self.run,
            "exit_code": self.exit_code,
            "series": series,
            "warnings": list(map(str, self.warnings)),
            "accepted": list(self.accepted),
            "errors": [],
        }


def failure_summary(date: str, error: BaseException) -> dict[str, Any]:
    """The summary of a run that was stopped as a whole."""
    errors = [str(fault) or type(fault).__name__ for fault in getattr(error, "faults", [error])]
    return {
        "date": date,
        "run": None,
        "exit_code": getattr(error, "exit_code", 1),
        "series": [],
        "warnings": [],
        "accepted": [],
        "errors": errors,
    }


@dataclass(frozen=True)
class Restated:
    run: int | None
    """Its number in the store; None if it wrote nothing, as in a dry run."""
    causes: tuple[Fault, ...]
    """Some of the changes to the data and the rules."""
    differences: tuple[Difference, ...]
    warnings: tuple[Fault, ...]


@dataclass(frozen=True)
class Verified:
    series: int
    levels: int
    """How many stand. Those that were withdrawn have been checked too."""
    restatements: int
    warnings: tuple[Fault, ...] = ()
    """Withdrawn figures of an earlier release that this release calculates differently."""
