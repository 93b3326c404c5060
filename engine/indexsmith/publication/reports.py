"""What a run, a restatement and a verification tell their caller."""

from __future__ import annotations

import datetime
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal, TypeAlias

from indexsmith.errors import DataError, Fault, TryLater
from indexsmith.publication.differences import Difference
from indexsmith.publication.holds import Approval, HeldFinding

Status: TypeAlias = Literal["published", "current", "waiting", "held", "failed"]


@dataclass(frozen=True)
class SeriesReport:
    index: str
    variant: str
    status: Status
    days: int
    """How many levels the run published. A series that is waiting or held may have published earlier days."""
    date: datetime.date | None
    level: Decimal | None
    label: str | None
    """These three are of the last level in the store."""
    faults: tuple[Fault, ...]
    """Why it has failed, is waiting or is held."""
    held: tuple[HeldFinding, ...] = ()
    """The findings for which its next day is held. They may be those of its parent or of another variant."""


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
    def held(self) -> tuple[HeldFinding, ...]:
        """The findings for which any series is held, each once."""
        return tuple(dict.fromkeys(finding for each in self.series for finding in each.held))

    @property
    def exit_code(self) -> int:
        statuses = {each.status for each in self.series}
        if "failed" in statuses:
            return DataError.exit_code
        return TryLater.exit_code if statuses & {"waiting", "held"} else 0

    def check(self) -> None:
        """Raise `DataError` if a series has failed, or else `TryLater` if one is waiting or held."""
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
                "held": [finding.summary() for finding in each.held],
            }
            for each in self.series
        ]
        return {
            "date": self.date.isoformat(),
            "run": self.run,
            "exit_code": self.exit_code,
            "series": series,
            "held": [finding.summary() for finding in self.held],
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
        "held": [],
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
    approvals: tuple[Approval, ...] = ()
