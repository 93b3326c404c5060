"""The members in the groups that a step's `each` names, and the step's formulas for those groups."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from indexsmith.calculation.basket.scopes.members import Members
from indexsmith.days import iso
from indexsmith.errors import DataError
from indexsmith.exact import Flags, Ints, Labels, Num
from indexsmith.language import Expression, Value
from indexsmith.language.aggregates import groups_of
from indexsmith.language.operations import compare
from indexsmith.language.syntax import Binary, Call, Choice, Defined, Listing, Name, Node, Unary, walk
from indexsmith.rulebook.basket.caps import WEIGHT_NAMES


class Groups:
    """They are numbered in the order of their first members, so that a tie goes to the smaller id."""

    def __init__(self, each: Expression, scope: Members) -> None:
        self.each, self.scope, self._labels = each, scope, each.labels(scope)
        codes, self.count = groups_of(self._labels, scope.size)
        first = np.zeros(self.count, np.int64)
        first[codes[::-1]] = np.arange(scope.size)[::-1]
        self.first: Ints = np.sort(first)
        self.of_member: Ints = self.first.searchsorted(first)[codes]
        self.are_members = self.count == scope.size

    def names(self, groups: Flags) -> list[str]:
        return self._labels.take(self.first[groups]).tolist()

    def totals(self, numbers: Num) -> Num:
        return numbers if self.are_members else numbers.totals(self.of_member, self.count)

    def for_members(self, numbers: Num) -> Num:
        return numbers if self.are_members else numbers.take(self.of_member)

    def evaluate(self, formula: Expression, weights: dict[str, Value], node: Node | None = None) -> Value:
        """A formula, or a node of it, for each group. `weights` has the groups' values of `WEIGHT_NAMES`.

        An aggregate of weights goes across the groups. A part without weights is worked out for the members,
        as anywhere else in a rule, and must be the same for all those of one group.
        """
        node = formula.tree if node is None else node
        if self.are_members:
            return formula.part(node, self.scope.plus(**weights))
        values = dict(weights)
        node = self._with_group_values(formula, node, values)
        return formula.part(node, self.scope.only(self.first).plus(**values))

    def _with_group_values(self, formula: Expression, node: Node, values: dict[str, Value]) -> Node:
        """The node with a name in place of each part without weights, whose value goes into `values`."""
        attributes = self.scope.context.rules.attributes
        names = {part.name for part in walk(node) if isinstance(part, Name)}
        if not any(name in WEIGHT_NAMES and name not in attributes for name in names):
            name = f"part {len(values)}"
            values[name] = self._shared(formula, formula.part(node, self.scope))
            return Name(name)

        def inner(child: Node) -> Node:
            return self._with_group_values(formula, child, values)

        match node:
            case Defined():
                return inner(node.body)
            case Unary():
                return replace(node, operand=inner(node.operand))
            case Binary():
                return replace(node, left=inner(node.left), right=inner(node.right))
            case Choice():
                return Choice(inner(node.condition), inner(node.then), inner(node.otherwise))
            case Listing():
                return replace(node, items=tuple(map(inner, node.items)))
            case Call():
                per = inner(node.per) if node.per else None
                return replace(node, arguments=tuple(map(inner, node.arguments)), per=per)
        return node

    def _shared(self, formula: Expression, value: Value) -> Value:
        """Each group's value, from one for each member."""
        plain = value.value if isinstance(value, Num) else value.codes if isinstance(value, Labels) else value
        if np.shape(plain) != (self.scope.size,) or isinstance(value, tuple):
            return value
        later = np.flatnonzero(self.first[self.of_member] != np.arange(self.scope.size))
        differs = compare("!=", value.take(later), value.take(self.first[self.of_member[later]]))
        if differs.any():
            name, each = self._labels.take(later[differs]).tolist()[0], self.each.text
            raise DataError(
                f"`{formula.text}` has different values for the members of the {each} {name} "
                f"on {iso(self.scope.day)}.",
                f"Use a value of the whole {each}, such as `sum(... per {each})`, or correct the attributes.",
                formula.location,
            )
        return value.take(self.first)
