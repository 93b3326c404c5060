"""Going through a segment day by day: each time the model stops fitting, the best explanation joins it."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np

from indexsmith.exact import Flags, Floats
from indexsmith.reconciliation import shapes
from indexsmith.reconciliation.causes import IMPOSSIBLE, Cause, cause_of
from indexsmith.reconciliation.crowded import crowded_findings
from indexsmith.reconciliation.findings import Finding, are_sudden, ranked
from indexsmith.reconciliation.fitting import Model
from indexsmith.reconciliation.joint import joint_shapes
from indexsmith.reconciliation.segment import Segment
from indexsmith.reconciliation.shapes import BRIEF, Kind, Shape

_LONGEST_BRIEF = 10  # published days
_CONFIRMING_DAYS = 12  # a shape that fits for this long does not do so by chance
_MOST_DOUBTFUL, _MOST_FINDINGS = 2, 60
_MOST_RANKED = 2000
_ERROR_WEIGHT = 8  # rounding errors have a deviation of about a quarter of the tolerance: 1 / (2 * 0.25**2)
_EXPECTED = 6  # the plausibility that a cause gains by having been found in the segment before


@dataclass(frozen=True, eq=False)
class Outcome:
    findings: list[Finding]
    last_ratio: float
    """What the ratio is on the last day, without any brief fault."""
    rates: Mapping[str, float]
    """The size of the drift with each driver that goes on after the segment."""


@dataclass(frozen=True, eq=False)
class _Accepted:
    finding: Finding
    shapes: list[Shape]
    before: Model


class Search:
    """`rates` are the drifts of the segment before, and `expected` the ids whose faults may go on."""

    def __init__(self, segment: Segment, rates: Mapping[str, float], expected: Collection[str]) -> None:
        self._segment, self._rates, self._expected = segment, rates, expected
        self._known_drift = sum(
            (rate * segment.accumulated[name] for name, rate in rates.items()), np.zeros(len(segment))
        )
        self._model = Model.constant(segment, segment.ratios - self._known_drift)
        self._accepted: list[_Accepted] = []

    def run(self) -> Outcome:
        segment, row = self._segment, int(self._segment.published_rows[0]) + 1
        while (row := self._model.reach(row)) < len(segment):
            found = self._brief(row) or self._lasting(row)
            if found:
                self._accept(*found)
                row = found[0].end
            if not found or self._has_lost_track():
                return self._give_up(row)
        return self._outcome(len(segment), [])

    def _accept(self, finding: Finding, chosen: list[Shape]) -> None:
        self._accepted.append(_Accepted(finding, chosen, self._model))
        self._model = self._model.plus(shapes.matrix(self._segment, chosen))

    def _is_confirmed(self, finding: Finding) -> bool:
        return self._segment.count(finding.row, finding.end) >= _CONFIRMING_DAYS

    def _has_lost_track(self) -> bool:
        """Gradual changes that each fit for only a few days are signs of something else, not faults."""
        gradual = [each.finding for each in self._accepted if not each.finding.sudden]
        doubtful = [each for each in gradual if not self._is_confirmed(each)]
        late = [each for each in gradual if each.causes[0].shape.onset > 1 and each.kind is not Kind.DRIFT]
        too_many = max(len(doubtful), len(late)) > _MOST_DOUBTFUL or len(self._accepted) > _MOST_FINDINGS
        return too_many or any(each in doubtful and each.end < len(self._segment) for each in late)

    def _give_up(self, row: int) -> Outcome:
        """Drop the findings since the last sound one, and look at the rest of the segment as a whole."""
        while self._accepted:
            last = self._accepted[-1].finding
            if self._is_confirmed(last) and (
                last.sudden or last.kind is Kind.DRIFT or len(self._accepted) == 1
            ):
                break
            row, self._model = last.row, self._accepted.pop().before
        residuals = self._model.residuals(row)
        rest = crowded_findings(self._segment, residuals, row, self._ratio_before(row))
        return self._outcome(row, rest)

    def _outcome(self, end: int, rest: list[Finding]) -> Outcome:
        sizes, rates = iter(self._model.sizes(end)[1:].tolist()), dict(self._rates)
        last_ratio = float(self._model.columns[-1] @ self._model.sizes(end) + self._known_drift[-1])
        for each in self._accepted:
            for shape, size in zip(each.shapes, sizes, strict=False):
                if shape.kind is Kind.DRIFT:
                    rates[str(shape.subject)] = rates.get(str(shape.subject), 0) + size
                elif shape.kind in BRIEF and shape.onset == len(self._segment) - 1:
                    last_ratio -= size
        if rest:
            last_ratio = float(self._segment.ratios[self._segment.published_rows[-1]])
        return Outcome([*(each.finding for each in self._accepted), *rest], last_ratio, rates)

    def _ratio_before(self, row: int) -> float:
        if self._segment.counts_points:
            return 1
        return float(self._model.sizes(row)[0] + self._known_drift[row - 1])

    # One change of the difference

    def _brief(self, row: int) -> tuple[Finding, list[Shape]] | None:
        """The difference jumps, and within a few days jumps most of the way back."""
        segment, errors = self._segment, self._model.residuals(row)
        rows = segment.published_rows[segment.published_rows >= row]
        last = segment.ratios[rows[-1]] - errors[rows[-1]]
        ahead = np.append(errors[rows], [] if np.isnan(segment.next_ratio) else segment.next_ratio - last)
        sudden = self._are_sudden(errors, row, ahead)
        for length in range(1, min(len(ahead), _LONGEST_BRIEF + 1)):
            if sudden[0] and sudden[length] and abs(ahead[length]) < 0.4 * np.abs(ahead[:length]).min():
                span = int(rows[length - 1]) + 1 - row
                size = float(ahead[0]) / self._ratio_before(row)
                causes = (cause_of(segment, shape, size) for shape in shapes.brief_shapes(segment, row, span))
                finding = Finding(
                    row,
                    row + span,
                    float(ahead[0] * segment.points[row]),
                    ranked((cause.plausibility, cause) for cause in causes),
                    sudden=True,
                )
                return finding, [Shape(Kind.LEVEL, each) for each in rows[:length].tolist()]
        return None

    def _are_sudden(self, errors: Floats, row: int, ahead: Floats) -> Flags:
        """For the changes that lead to the errors `ahead`, from a row on."""
        before = errors[self._segment.published_rows[self._segment.published_rows < row]]
        return are_sudden(np.diff(np.append(before, ahead)))[len(before) - 1 :]

    def _lasting(self, row: int) -> tuple[Finding, list[Shape]] | None:
        """The shape that fits for longest, or several together if they fit for much longer."""
        segment, model = self._segment, self._model
        earliest = self._accepted[-1].finding.row + 1 if self._accepted else 1
        candidates = list(shapes.lasting_shapes(segment, row, min(earliest, row)))
        if segment.count(row, len(segment)) > 1 or np.isnan(segment.next_ratio):
            candidates += shapes.brief_shapes(segment, row)
        columns = shapes.matrix(segment, candidates)
        end, survivors = model.longest_lasting(columns, row)
        causes = self._ranked([candidates[n] for n in survivors], columns[:, survivors], row, end)
        end = end if causes else row
        if end < len(segment) and (together := joint_shapes(model, row, end)):
            chosen, end = together
            return replace(self._finding(row, end, self._joint_causes(chosen, row, end)), joint=True), chosen
        return (self._finding(row, end, causes), [causes[0].shape]) if end > row else None

    def _ranked(self, candidates: list[Shape], columns: Floats, row: int, end: int) -> list[Cause]:
        trials, ratio = self._model.trials(columns, end), self._ratio_before(row)
        scored = []
        for n in np.argsort(trials.squares)[:_MOST_RANKED].tolist():
            cause = self._cause(candidates[n], trials.sizes[n], ratio)
            scored.append(
                (cause.plausibility + self._bonus(cause) - _ERROR_WEIGHT * trials.squares[n], cause)
            )
        return ranked(scored)

    def _cause(self, shape: Shape, size: float, ratio: float) -> Cause:
        """The shape of a drift has the ratio in it already."""
        return cause_of(self._segment, shape, float(size if shape.kind is Kind.DRIFT else size / ratio))

    def _bonus(self, cause: Cause) -> float:
        if cause.shape.kind is Kind.DRIFT:
            drifting = self._rates or any(each.finding.kind is Kind.DRIFT for each in self._accepted)
            return _EXPECTED * bool(drifting)
        continues = cause.shape.onset == 1 and cause.shape.kind in (Kind.COUNT, Kind.OUTSIDER)
        return _EXPECTED * (continues and cause.id in self._expected)

    def _joint_causes(self, chosen: list[Shape], row: int, end: int) -> list[Cause]:
        """The weightiest first. A step beside one member's jump is the part of it that was spread."""
        segment, columns = self._segment, shapes.matrix(self._segment, chosen)
        sizes = dict(zip(chosen, self._model.plus(columns).sizes(end)[-len(chosen) :].tolist(), strict=True))
        jumps = [shape for shape in chosen if shape.kind is Kind.ADJUSTMENT]
        for step in [shape for shape in chosen if shape.kind is Kind.STEP and jumps]:
            sizes[max(jumps, key=lambda shape: abs(sizes[shape]))] += sizes.pop(step)

        def weight(cause: Cause) -> float:
            shape = cause.shape
            if shape.kind is Kind.COUNT:
                return abs(cause.size) * float(segment.constituents.weights[shape.onset, int(shape.subject)])
            if shape.kind is Kind.DRIFT:
                return float(abs(cause.size * shape.values(segment)[end - 1]))
            return abs(cause.size)

        causes = [self._cause(shape, size, self._ratio_before(row)) for shape, size in sizes.items()]
        return [
            each if each.plausibility > IMPOSSIBLE / 2 else replace(each, words="as if it had another weight")
            for each in sorted(causes, key=weight, reverse=True)
        ]

    def _finding(self, noticed: int, end: int, causes: list[Cause]) -> Finding:
        segment, row = self._segment, self._first_visible(causes[0].shape, noticed)
        rows, errors = segment.published_rows, self._model.residuals(row)
        changes = np.diff(errors[rows[rows.searchsorted(row) - 1 :]])
        jumps = causes[0].shape.kind not in (Kind.COUNT, Kind.OUTSIDER, Kind.DRIFT)
        sudden = jumps and bool(self._are_sudden(errors, row, errors[rows[rows >= row]])[0])
        return Finding(row, end, float(changes[0] * segment.points[row]), causes, sudden=sudden)

    def _first_visible(self, shape: Shape, noticed: int) -> int:
        """The first row in which a fault changes a level, which may come before it exceeds the tolerance."""
        segment = self._segment
        earlier = segment.published_rows[segment.published_rows < shape.onset]
        rows = segment.published_rows[
            (segment.published_rows >= shape.onset) & (segment.published_rows <= noticed)
        ]
        if not len(earlier):
            return noticed
        if segment.equal[earlier[-3:]].any():
            visible = ~segment.equal[rows]
        else:
            visible = np.abs(self._model.residuals(shape.onset)[rows]) > segment.tolerance[rows] * 2 / 3
        return int(rows[visible.argmax()]) if visible.any() else noticed
