"""The steps under `weighting.caps` in their order, with the conditions that trigger or repeat them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

from indexsmith.calculation.basket.capping import bounding
from indexsmith.calculation.basket.capping.records import Tested
from indexsmith.calculation.basket.capping.weights import CappedWeights
from indexsmith.calculation.basket.scopes.members import Members
from indexsmith.days import iso
from indexsmith.errors import DataError
from indexsmith.exact import Num
from indexsmith.language import Expression
from indexsmith.language.operations import COMPARISONS, is_number, single
from indexsmith.language.syntax import Binary, bare
from indexsmith.rulebook.basket.caps import Cap

_MOST_PASSES = 200
_PASSES_BETWEEN_SETTLING = 3  # the exact fractions can grow severalfold in length with each


def capped(values: Num, caps: Sequence[Cap], scope: Members) -> CappedWeights:
    """A step without conditions, whose bounds do not follow the weights, must still hold at the end."""
    state, results = CappedWeights(values, scope), []
    steps = _Steps(state)
    for cap in caps:
        steps.take(cap)
        results.append(state.weights)
    for cap, result in zip(caps, results, strict=True):
        if result is not state.weights and cap.is_unconditional:
            for each in cap.together or (cap,):
                bounding.require_still_met(state, each, exactly=not cap.together)
    return state


class _Steps:
    def __init__(self, state: CappedWeights) -> None:
        self._state, self._passes = state, 0

    def take(self, cap: Cap) -> None:
        if cap.when and not self._holds(cap, "when", cap.when):
            return
        if cap.repeat_while:
            self._repeat(cap, cap.repeat_while)
        else:
            self._once(cap)

    def _holds(self, cap: Cap, key: Literal["when", "while"], condition: Expression) -> bool:
        state, node, measured = self._state, bare(condition.tree), None
        holds = bool(single(state.value(cap, condition)))
        if isinstance(node, Binary) and node.operator in COMPARISONS:
            left = state.value(cap, condition, node.left)
            measured = Num.of(left) if is_number(left) else None
        state.log.append(Tested(cap, key, condition, holds, measured))
        return holds

    def _repeat(self, cap: Cap, condition: Expression) -> None:
        state = self._state
        while self._holds(cap, "while", condition):
            self._passes += 1
            if self._passes % _PASSES_BETWEEN_SETTLING == 0:
                state.settle()
            before = state.weights
            self._once(cap)
            if state.weights is before or self._passes > _MOST_PASSES:
                outcome = (
                    "a pass that changes nothing" if state.weights is before else f"{_MOST_PASSES} passes"
                )
                raise DataError(
                    f"`{condition.text}` still holds for the {state.scope.size} members on {iso(state.day)} "
                    f"after {outcome}.",
                    "Each pass must bring the end nearer. Put limits that undo each other under `together`.",
                    condition.location,
                )

    def _once(self, cap: Cap) -> None:
        if cap.steps:
            for step in cap.steps:
                self.take(step)
        elif cap.together:
            bounding.bound_together(self._state, cap)
        elif cap.by:
            bounding.reweight(self._state, cap, cap.by)
        elif cap.total_of:
            bounding.bound_total(self._state, cap, cap.total_of)
        else:
            bounding.bound_each(self._state, cap)
