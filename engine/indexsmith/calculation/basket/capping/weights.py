"""The weights as they stand between two steps of capping, and the steps' formulas on them."""

from __future__ import annotations

import numpy as np

from indexsmith.calculation.basket.capping.groups import Groups
from indexsmith.calculation.basket.capping.records import Entry
from indexsmith.calculation.basket.scopes.members import Members
from indexsmith.days import iso
from indexsmith.errors import DataError
from indexsmith.exact import Flags, Num
from indexsmith.language import Expression, Value
from indexsmith.language.syntax import Node
from indexsmith.rulebook.basket.caps import Cap


class CappedWeights:
    """`weights` total 1, and are in proportion to the members' first values times `factors`."""

    def __init__(self, values: Num, scope: Members) -> None:
        self.weights = self._uncapped = values / values.total()
        self.factors = Num.full(scope.size, 1)
        self.scope, self.day = scope, scope.day
        self.log: list[Entry] = []
        self._groupings: dict[Expression, Groups] = {}
        self._totals: dict[Groups, Num] = {}

    def groups(self, cap: Cap) -> Groups:
        if cap.each not in self._groupings:
            self._groupings[cap.each] = Groups(cap.each, self.scope)
        return self._groupings[cap.each]

    def of(self, groups: Groups) -> Num:
        if groups not in self._totals:
            self._totals[groups] = groups.totals(self.weights)
        return self._totals[groups]

    def change(self, groups: Groups | None, weights: Num, factors: Num) -> None:
        """Give the groups, or else the members, new weights. A group's members keep their proportions."""
        self.factors = self.factors * (groups.for_members(factors) if groups else factors)
        if groups is None or groups.are_members:
            self.weights = weights
        else:
            old = self.of(groups)
            self.weights = self.weights * groups.for_members(Num.where(old.value > 0, weights / old, 0))
        self._totals = {groups: weights} if groups else {}

    def settle(self) -> None:
        """Cut the numbers loose from the steps that gave them, which would otherwise pile up without end."""
        self.weights, self.factors, self._totals = self.weights.settled(), self.factors.settled(), {}

    def value(self, cap: Cap, formula: Expression, node: Node | None = None) -> Value:
        groups = self.groups(cap)
        weights = {"weight": self.of(groups)}
        if "uncapped_weight" in formula.names:
            weights["uncapped_weight"] = groups.totals(self._uncapped)
        return groups.evaluate(formula, weights, node)

    def meeting(self, cap: Cap, condition: Expression | None) -> Flags:
        """The groups that have any weight and meet the condition, if there is one."""
        is_held: Flags = self.of(self.groups(cap)).value > 0
        return is_held & self.value(cap, condition) if condition else is_held

    def numbers(self, cap: Cap, formula: Expression) -> Num:
        groups = self.groups(cap)
        numbers = Num.of(self.value(cap, formula)).spread((groups.count,))
        if (bad := ~(numbers.value >= 0) | np.isinf(numbers.value)).any():
            place = f"for {groups.names(bad)[0]} on {iso(self.day)}"
            cause = f"`{formula.text}` is {numbers.value[bad][0]:g} {place}."
            raise DataError(cause, "It cannot be negative. Check the formula and its data.", formula.location)
        return numbers
