"""A formula with its numbers. Every value comes from the evaluator that calculated the index."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from indexsmith.calculation.basket.scopes.members import ActionScope, Members
from indexsmith.days import iso
from indexsmith.errors import IndexsmithError
from indexsmith.explanation.tree import Explanation
from indexsmith.explanation.wording import UNKNOWN, cited, picked, shown, spelt
from indexsmith.language import AGGREGATES, Expression, Scope, Value
from indexsmith.language.evaluator import program
from indexsmith.language.scope import Frame
from indexsmith.language.syntax import (
    Call,
    Choice,
    Defined,
    Listing,
    Literal,
    Name,
    Node,
    Unary,
    bare,
    constants,
)
from indexsmith.language.tracing import tracing
from indexsmith.rulebook import BasketRules, Rules

_ELSEWHERE = {
    "among": "among the {count} that meet the condition",
    "among_candidates": "among the {count} candidates of {day}",
    "at_previous_review": "at the previous review, among the {count} eligible of {day}",
    "at_review": "at the review, among the {count} eligible of {day}",
}

Origin = Callable[[str, Scope], Explanation | None]
"""Where a name of the engine got its value in a scope, if there is more to say than the value."""


@dataclass(frozen=True)
class FormulaExplainer:
    """The formulas of `rules` in one scope, for the member at `row` where they differ between members."""

    rules: Rules
    scope: Scope
    row: int = 0
    places: Mapping[str, int | None] = field(default_factory=dict)
    """The published places of some names."""
    origin: Origin = lambda name, scope: None

    def of(self, name: str, expression: Expression, *path: str | int, note: str = "") -> Explanation:
        """The formula that the rule has at a path of keys."""
        tree = expression.tree
        if isinstance(tree, Unary) and tree.operator == "desc":
            tree, note = tree.operand, f"The largest comes first. {note}".strip()
        return replace(self._node(name, tree, expression), note=note, rule=cited(self.rules, *path))

    def value(self, node: Node, expression: Expression) -> Value:
        """None where it has none. What other members lack does not matter."""
        active = np.arange(self.scope.size) == self.row if self.scope.size > 1 else None
        try:
            return picked(program(node)(Frame(self.scope, expression.location, active)), self.row)
        except IndexsmithError:
            return None

    def _shown(self, node: Node, value: Value) -> str:
        inner, places = bare(node), self.places.get(node.name) if isinstance(node, Name) else None
        if isinstance(inner, Literal) and inner.kind == "number":
            return inner.text
        if isinstance(inner, Call) and inner.name == "round" and (given := constants(inner.arguments[1])):
            places = int(given[0])
        return shown(value, places)

    def _node(self, name: str, tree: Node, expression: Expression) -> Explanation:
        terms: dict[str, Explanation | None] = {}

        def instead(node: Node) -> str | None:
            if isinstance(node, Choice) and (holds := self.value(node.condition, expression)) is not None:
                condition, taken = (spelt(each, instead) for each in (node.condition, _branch(node, holds)))
                then, otherwise = (taken, "...") if holds else ("...", taken)
                text = f"if {condition} then {then} else {otherwise}"
                return text if node is tree else f"({text})"
            if not _is_term(node):
                return None
            if (text := spelt(node)) not in terms:
                terms[text] = self._term(node, expression)
            value = self.value(node, expression)
            return f'"{value}"' if isinstance(value, str) else self._shown(node, value)

        numbers, value = spelt(tree, instead), self._shown(tree, self.value(tree, expression))
        formula = "" if isinstance(tree, Literal | Listing) and not terms else spelt(tree)
        parts = tuple(filter(None, terms.values()))
        if isinstance(tree, Call) and _is_term(tree):
            parts = parts[0].parts if parts else ()
        return Explanation(
            name, value, "", formula, "" if _is_term(tree) or not terms else numbers, parts=parts
        )

    def _term(self, node: Node, expression: Expression) -> Explanation | None:
        if isinstance(node, Defined):
            definition = self.rules.definitions.get(node.name)
            key, part = (
                ("parameters", "value") if definition and definition.parameter else ("definitions", "formula")
            )
            written = node.name in self.rules.document.get(key, {})
            return replace(
                self._node(node.name, node.body, expression),
                note=definition.about if definition else "",
                rule=cited(self.rules, key, node.name, part) if written else {},
            )
        if (value := self.value(node, expression)) is None:
            return Explanation(spelt(node), UNKNOWN, "The data does not give it.")
        if isinstance(node, Name):
            return self.origin(node.name, self.scope)
        assert isinstance(node, Call)
        return Explanation(spelt(node), shown(value), parts=tuple(self._inside(node, expression)))

    def _inside(self, call: Call, expression: Expression) -> Iterator[Explanation]:
        """What a function evaluated on another day, among other instruments, or for each group or action."""
        with tracing([]) as log:
            self.value(call, expression)
        inner = log[0].scope if log else self.scope
        if call.name == "as_of":
            yield replace(self, scope=inner)._node(f"on {iso(inner.day)}", call.arguments[1], expression)
        elif call.name in _ELSEWHERE and isinstance(self.scope, Members):
            other = [each.scope for each in log if each.formula == call][-1]
            name = _ELSEWHERE[call.name].format(count=other.size, day=iso(other.day))
            row = int(other.ids.searchsorted(self.scope.ids[self.row])) if call.each else 0
            yield replace(self, scope=other, row=row)._node(name, call.arguments[-1], expression)
        elif call.name == "zscore":
            yield self._node("x", call.arguments[0], expression)
            for function in (AGGREGATES["mean"], AGGREGATES["population_stdev"]):
                figure = replace(call, name=function.name, function=function, each=bool(call.per))
                if (value := self.value(figure, expression)) is not None:
                    yield Explanation(spelt(figure), shown(value))
        elif call.name == "weighted_sum":
            weights = self.value(call.arguments[0], expression).groups
            groups = (each.scope for each in log if getattr(each.scope, "outer", None) is self.scope)
            for scope in groups:
                term = replace(self, scope=scope)._node(scope.group, call.arguments[1], expression)
                yield replace(term, note=f"Its weight is {shown(weights[scope.group])}.")
        elif inner is not self.scope and isinstance(inner, ActionScope) and isinstance(self.scope, Members):
            argument = next(
                a for a, p in zip(call.arguments, call.function.parameters, strict=False) if p.deferred
            )
            for position in np.flatnonzero(inner.ids == self.scope.ids[self.row]).tolist():
                name = inner.context.market.actions.describe(int(inner.rows[position]))
                yield replace(self, scope=inner, row=position)._node(name, argument, expression)


def _branch(node: Choice, holds: bool) -> Node:
    return node.then if holds else node.otherwise


def _is_term(node: Node) -> bool:
    """Whether a value takes its place: a name, or a function that looks at data, other members or days."""
    if isinstance(node, Call):
        return not node.function.run or any(each.deferred for each in node.function.parameters)
    return isinstance(node, Name | Defined)


def basket_places(rules: BasketRules) -> dict[str, int | None]:
    """The places at which a basket publishes the names of its formulas."""
    update, factor = rules.adjustments.update.get("c"), rules.chaining.factor
    return {
        **dict.fromkeys(("p", "p0", "price"), 2),
        "q": rules.weighting.count.places,
        "ff": 4,
        "c": update.places if update else None,
        "K": factor.places if factor else None,
        "level": rules.places,
        "factor": rules.adjustments.places,
    }
