"""Whether an optimiser's objective and constraints have a form that a quadratic programme can take."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Literal

from indexsmith.errors import Fault
from indexsmith.language import Expression
from indexsmith.language.syntax import Binary, Call, Choice, Name, Node, Unary, bare, constants, walk

Form = Literal["constant", "linear", "absolute", "quadratic", "deviation", "ratio", "other"]

_DEGREES: tuple[Form, ...] = ("constant", "linear", "absolute", "quadratic")
"""The forms that can be added to each other. A sum has the later form of its two terms."""


def has_weights(node: Node) -> bool:
    return any(isinstance(part, Name) and part.name == "x" for part in walk(node))


def form(node: Node) -> Form:
    """How a formula depends on the weights `x`.

    A `deviation` is the root of a variance, and a `ratio` is a linear term over a deviation.
    """
    node = bare(node)
    if not has_weights(node):
        has_variance = any(isinstance(part, Call) and part.name == "variance" for part in walk(node))
        return "other" if has_variance else "constant"
    match node:
        case Name():
            return "linear"
        case Unary(operator="-"):
            return _sum_of(form(node.operand))
        case Choice() if form(node.condition) == "constant":
            return _sum_of(form(node.then), form(node.otherwise))
        case Call() if node.arguments and not (node.per and has_weights(node.per)):
            return _call(node)
        case Binary():
            return _binary(node)
    return "other"


def _sum_of(*forms: Form) -> Form:
    return max(forms, key=_DEGREES.index) if set(forms) <= set(_DEGREES) else "other"


def _call(node: Call) -> Form:
    argument = bare(node.arguments[0])
    match node.name, form(argument):
        case "sum", inner:
            return _sum_of(inner)
        case "abs", "linear":
            return "absolute"
        case "variance", "linear":
            return "quadratic"
        case "sqrt", "quadratic" if isinstance(argument, Call):
            return "deviation"
    return "other"


def _binary(node: Binary) -> Form:
    match node.operator, form(node.left), form(node.right):
        case "/", "linear", "deviation":
            return "ratio"
        case "^", "linear", "constant" if constants(node.right) == (2,):
            return "quadratic"
        case "*", "linear", "linear" if bare(node.left) == bare(node.right):
            return "quadratic"
        case ("*" | "/", scaled, "constant") | ("*", "constant", scaled):
            return _sum_of(scaled)
        case "+" | "-", left, right:
            return _sum_of(left, right)
    return "other"


def _constraint_form(constraint: Expression) -> Literal["linear", "quadratic", "other"]:
    node = bare(constraint.tree)
    if not isinstance(node, Binary) or node.operator not in ("=", "<=", ">="):
        return "other"
    smaller, larger = (node.right, node.left) if node.operator == ">=" else (node.left, node.right)
    difference = _sum_of(form(smaller), form(larger))
    if difference in ("linear", "absolute"):
        return "linear"
    limits_risk = difference == "quadratic" or (form(smaller), form(larger)) == ("deviation", "constant")
    return "quadratic" if limits_risk and node.operator != "=" and not constraint.each else "other"


def check_problem(
    objective: Expression, constraints: Sequence[Expression], maximise: bool
) -> Iterator[Fault]:
    goal = form(objective.tree)
    if goal not in ("linear", "absolute", "quadratic", "ratio" if maximise else "deviation"):
        remedy = (
            "Add up sums, absolute values, squares and variances of what is linear in `x`, "
            "or maximise a sum linear in `x` over `sqrt(variance(x))`."
        )
        yield Fault("the optimiser cannot solve this objective.", remedy, objective.location)
    may_limit_risk = goal != "ratio"
    for constraint in constraints:
        kind = _constraint_form(constraint)
        if kind == "other":
            yield Fault(
                "a constraint must be one comparison that is linear in `x`, or a limit on a variance.",
                "Compare with `=`, `<=` or `>=`, as in `sum(x per sector) <= 30%`.",
                constraint.location,
            )
        elif kind == "quadratic":
            if not may_limit_risk:
                cause = "the optimiser takes one limit on a variance, and none if it maximises a ratio."
                yield Fault(cause, "Put the other variance into the objective.", constraint.location)
            may_limit_risk = False
