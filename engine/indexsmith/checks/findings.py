"""What the checks find, and how a flood of like findings is cut short."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from indexsmith.days import NO_DAY, Day
from indexsmith.errors import Fault

_MOST = 10
_MOST_OF_ONE = 4
_NAMED = 8


class Severity(StrEnum):
    ERROR = "error"
    """The data cannot be right."""
    WARNING = "warning"
    """It may be right, and deserves a look."""


@dataclass(frozen=True)
class Finding(Fault):
    """A fault of the data, with the check that found it. Its location is the file and the row."""

    check: str = ""
    severity: Severity = Severity.WARNING
    table: str = ""
    subject: str = ""
    """The instrument, series or currency that it is about, if there is one."""
    day: Day = NO_DAY


@dataclass(frozen=True)
class Findings:
    errors: tuple[Finding, ...] = ()
    warnings: tuple[Finding, ...] = ()

    @staticmethod
    def of(findings: Iterable[Finding]) -> Findings:
        distinct = dict.fromkeys(findings)
        return Findings(
            tuple(each for each in distinct if each.severity is Severity.ERROR),
            tuple(each for each in distinct if each.severity is Severity.WARNING),
        )


def summarise(
    what: str,
    items: NDArray[Any],
    describe: Callable[[int], Fault],
    codes: NDArray[Any],
    labels: Sequence[str],
) -> list[Fault]:
    """The first few findings of one kind in full, and a count of the rest.

    `codes` says which of `labels` each item is about, so that one instrument does not crowd out the others.
    """
    if len(items) <= _MOST + 1:
        return [describe(item) for item in items.tolist()]
    order = np.argsort(codes, kind="stable")
    turn = np.empty(len(items), np.int64)
    turn[order] = np.arange(len(items)) - np.searchsorted(codes[order], codes[order])
    shown = np.sort(np.argsort(turn, kind="stable")[: min(_MOST, int((turn < _MOST_OF_ONE).sum()))])
    names = listing(sorted(labels[code] for code in np.unique(np.delete(codes, shown)).tolist() if code >= 0))
    rest = Fault(
        f"{len(items) - len(shown):,} more {what} are not listed" + (f", for {names}" if names else ""),
        "Many at once usually have one cause. Mend those above and check again.",
    )
    return [*(describe(item) for item in items[shown].tolist()), rest]


def listing(names: Sequence[str]) -> str:
    """Names in a message: all of a few, or the first of many."""
    if len(names) <= _NAMED + 1:
        return ", ".join(names)
    return f"{', '.join(names[:_NAMED])} and {len(names) - _NAMED:,} others"


def figure(number: float) -> str:
    """A number in a message, with all its digits."""
    return np.format_float_positional(number, trim="-") if 1e-9 < abs(number) < 1e18 else f"{number:g}"
