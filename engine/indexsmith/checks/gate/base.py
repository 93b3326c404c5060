"""What the gates of both kinds of index share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

from indexsmith.calculation.job import Job
from indexsmith.calculation.records import Record
from indexsmith.checks.gate.findings import Anomaly, GateFinding
from indexsmith.checks.gate.future_dates import FutureRows
from indexsmith.days import Day
from indexsmith.market.market import Market


@dataclass(frozen=True)
class Judging:
    """The days that some series are judged on. Those with the same days share their scans of the market."""

    first: Day
    last: Day
    today: Day


class Gate(ABC):
    """Is shown each record of one series' calculation. `after` is the last day that is not to be judged."""

    def __init__(self, job: Job, market: Market, judging: Judging, after: Day) -> None:
        self._job, self._market, self._judging, self._after = job, market, judging, after
        self._future = market.cached(judging, lambda: FutureRows(market, judging.today))
        self._found: dict[str, GateFinding] = {}

    @abstractmethod
    def observe(self, record: Record) -> None: ...

    @property
    def findings(self) -> tuple[GateFinding, ...]:
        return tuple(sorted(self._found.values(), key=lambda each: (each.day, not each.holds)))

    def _add(self, anomaly: Anomaly, day: Day, holds: bool, level: str, without: str | None = None) -> None:
        if holds or anomaly.is_notable:
            self._found.setdefault(anomaly.fingerprint, GateFinding(anomaly, day, holds, level, without))
