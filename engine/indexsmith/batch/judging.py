"""The gate of a series, and the warnings about what it finds."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

from indexsmith.calculation.figures import Figures
from indexsmith.calculation.job import Job, Key
from indexsmith.checks.gate.base import Gate, Judging
from indexsmith.checks.gate.basket import BasketGate
from indexsmith.checks.gate.derived import DerivedGate
from indexsmith.checks.gate.findings import GateFinding
from indexsmith.checks.loading import CheckedMarket
from indexsmith.days import Day
from indexsmith.errors import Fault
from indexsmith.market.market import Market

_MOST_OF_A_KIND = 10  # warnings about one index


@dataclass(frozen=True, eq=False, kw_only=True)
class JudgedFigures(Figures):
    findings: tuple[GateFinding, ...]


def gate_for(job: Job, market: Market, judging: Judging, after: Day) -> Gate:
    kind = BasketGate if job.series.methodology.kind == "basket" else DerivedGate
    return kind(job, market, judging, after)


def findings_of(figures: Figures) -> tuple[GateFinding, ...]:
    return figures.findings if isinstance(figures, JudgedFigures) else ()


def located(finding: GateFinding, market: CheckedMarket) -> GateFinding:
    """With the file and the line of its close, if it is about one."""
    if (day := finding.anomaly.close_day) is None:
        return finding
    place = market.locate_close(finding.anomaly.subject, day)
    return replace(finding, anomaly=replace(finding.anomaly, location=place))


def finding_warnings(findings: Iterable[tuple[Key, GateFinding]], market: CheckedMarket) -> list[Fault]:
    """Each finding once for an index, those that would hold a day first. A flood of one kind is cut short."""
    warnings, counts, seen = [], Counter[tuple[str, str]](), set[tuple[str, str]]()
    for key, finding in sorted(findings, key=lambda each: not each[1].holds):
        if (name := (key[0], finding.anomaly.fingerprint)) not in seen:
            seen.add(name)
            counts[key[0], finding.anomaly.kind] += 1
            if counts[key[0], finding.anomaly.kind] <= _MOST_OF_A_KIND:
                warnings.append(located(finding, market).fault().about(" ".join(key)))
    for (index, kind), count in counts.items():
        if count > _MOST_OF_A_KIND:
            warnings.append(
                Fault(f"{index}: {count - _MOST_OF_A_KIND:,} more findings of the kind `{kind}`.")
            )
    return warnings
