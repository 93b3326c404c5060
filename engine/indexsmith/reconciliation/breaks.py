"""From the findings of all segments to breaks: one cause is one break, however often it shows."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from indexsmith.days import NO_DAY, Day, to_date
from indexsmith.reconciliation.causes import Cause
from indexsmith.reconciliation.comparison import Break, Suspect
from indexsmith.reconciliation.findings import Finding
from indexsmith.reconciliation.search import Outcome, Search
from indexsmith.reconciliation.segment import Segment
from indexsmith.reconciliation.shapes import BRIEF, Kind

_WEIGHTS = (Kind.COUNT, Kind.OUTSIDER)
_STEPS = (Kind.STEP, Kind.DIVISOR_ADJUSTMENT)
_FIRST_DAYS = 5  # of a segment, in which a difference that nothing explains goes on from the segment before
_SPLIT = 0.2  # the change of a member's value from which a jump may also change its later share counts


@dataclass(eq=False)
class _Fault:
    """A break that may still go on."""

    day: Day
    finding: Finding
    suspects: list[Suspect]
    last_day: Day = NO_DAY
    """Of a brief fault."""
    notes: dict[str, str] = field(default_factory=dict)

    def as_break(self) -> Break:
        suspects = list(self.suspects)
        if suspects and self.notes:
            suspects[0] = replace(suspects[0], cause="; ".join([suspects[0].cause, *self.notes.values()]))
        finding = self.finding
        return Break(
            to_date(self.day), round(finding.points, 6), tuple(suspects), finding.joint, finding.is_uncertain
        )


def find_breaks(segments: Iterable[Segment]) -> list[Break]:
    history = _History()
    for segment in segments:
        history.add(segment)
    return sorted((fault.as_break() for fault in history.faults), key=lambda each: each.date)


class _History:
    def __init__(self) -> None:
        self.faults: list[_Fault] = []
        self._outcome = Outcome([], np.nan, {})
        self._in_members: dict[str, tuple[_Fault, bool]] = {}
        """The faults of the last segment by id, and whether each outlasts a reweighting."""
        self._drift: _Fault | None = None
        self._unexplained: _Fault | None = None
        """The fault that left the end of the last segment unexplained."""

    def add(self, segment: Segment) -> None:
        segment = self._anchored(segment)
        if not len(segment.published_rows):
            return
        expected = {
            id_: fault for id_, (fault, lasts) in self._in_members.items() if lasts or not segment.reweighted
        }
        self._outcome = Search(segment, self._outcome.rates, expected).run()
        self._in_members, unexplained = {}, None
        for finding in self._outcome.findings:
            fault = self._continued(segment, finding, expected) or self._begin(segment, finding)
            self._note(segment, finding, fault)
            unexplained = fault if _is_unexplained(segment, finding) else unexplained
        self._unexplained = unexplained

    def _anchored(self, segment: Segment) -> Segment:
        """The first close is the last of the segment before. If it is missing or wrong, the fit stands in."""
        wrong = bool(self.faults) and self.faults[-1].last_day == segment.days[0]
        if np.isnan(self._outcome.last_ratio) or not (wrong or np.isnan(segment.ratios[0])):
            return segment
        ratios, tolerance = segment.ratios.copy(), segment.tolerance.copy()
        ratios[0], tolerance[0] = self._outcome.last_ratio, tolerance.max() * 1.5
        return replace(segment, ratios=ratios, tolerance=tolerance)

    def _begin(self, segment: Segment, finding: Finding) -> _Fault:
        suspects = [_suspect(segment, cause) for cause in finding.causes]
        self.faults.append(_Fault(int(segment.days[finding.row]), finding, suspects))
        return self.faults[-1]

    def _note(self, segment: Segment, finding: Finding, fault: _Fault) -> None:
        """Remember how a finding may go on."""
        if finding.kind in BRIEF:
            shape = finding.causes[0].shape
            fault.last_day = int(segment.days[shape.onset + shape.length - 1])
        for cause in finding.causes if finding.joint else finding.causes[:1]:
            shape = cause.shape
            if shape.kind is Kind.DRIFT:
                self._drift = fault
            elif shape.kind in _WEIGHTS:
                self._in_members[cause.id] = fault, True
            elif shape.kind is Kind.ADJUSTMENT:
                weight = segment.constituents.weights[shape.onset, int(shape.subject)]
                self._in_members[cause.id] = fault, bool(abs(cause.size / weight) > _SPLIT)

    def _continued(self, segment: Segment, finding: Finding, expected: dict[str, _Fault]) -> _Fault | None:
        """The earlier break of which a finding is a consequence, if it is one."""
        if _is_unexplained(segment, finding) and not finding.sudden:
            open_faults = [self._drift]
            if segment.count(1, finding.row) < _FIRST_DAYS:
                open_faults += [self._unexplained, *expected.values()]
            if earlier := next(filter(None, open_faults), None):
                return earlier
        if not finding.causes:
            return None
        cause = finding.causes[0]
        if cause.shape.kind is Kind.DRIFT and self._drift:
            return self._drift
        if cause.shape.kind in _WEIGHTS and cause.shape.onset == 1 and cause.id in expected:
            return expected[cause.id]
        return self._aftermath(segment, finding) or self._undone(segment, finding)

    def _aftermath(self, segment: Segment, finding: Finding) -> _Fault | None:
        """A wrong close leaves a small lasting difference if a factor or a weight is worked out from it."""
        cause, fault = finding.causes[0], self.faults[-1] if self.faults else None
        if (
            fault is None
            or fault.last_day not in segment.days[max(cause.shape.onset - 1, 0) : finding.row + 1]
        ):
            return None
        if abs(finding.points) > abs(fault.finding.points):
            return None
        named = {each.id for each in finding.causes if each.shape.kind is not Kind.STEP}
        fault.suspects.sort(key=lambda suspect: suspect.id not in named)
        return fault

    def _undone(self, segment: Segment, finding: Finding) -> _Fault | None:
        """A jump that takes back the one before it is the end of the same fault."""
        cause, fault = finding.causes[0], self.faults[-1] if self.faults else None
        if fault is None or not (finding.sudden and fault.finding.causes) or fault.finding.kind in BRIEF:
            return None
        earlier = fault.finding.causes[0]
        steps = cause.shape.kind in _STEPS and earlier.shape.kind in _STEPS
        if not (steps or cause.id == earlier.id) or abs(cause.size + earlier.size) > abs(earlier.size) / 4:
            return None
        fault.notes["end"] = f"this is taken back on {to_date(segment.days[finding.row])}"
        return fault


def _is_unexplained(segment: Segment, finding: Finding) -> bool:
    """Nothing fits, or the segment is so short that anything would."""
    return not finding.causes or (len(segment) <= 3 and not finding.sudden)


def _suspect(segment: Segment, cause: Cause) -> Suspect:
    return Suspect(cause.id, cause.words, to_date(segment.days[cause.shape.onset]))
