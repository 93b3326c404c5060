"""Whether an optimiser's objective and constraints have a form that a quadratic programme can take."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Literal

from indexsmith.errors import Fault
from indexsmith.language import Expression
from indexsmith.language.syntax import Binary, Call, Name, Node, Unary, bare, walk

Form = Literal["constant", "linear", "quadratic", "deviation", "ratio", "other"]

_DEGREES: tuple[Form, ...] = ("constant", "linear", "quadratic")


def has_weights(node: Node) -> bool:
    return any(isinstance(part, Name) and part.name == "x" for part in walk(node))


def form(node: Node) -> Form:
    """How a formula depends on the weights `x`. A `ratio` is a linear term over the root of a variance."""
    node = bare(node)
    if not has_weights(node):
        return (
            "other" if any(isinstance(n, Call) and n.name == "variance" for n in walk(node)) else "constant"
        )
    match node:
        case Name():
            return "linear"
        case Unary(operator="-") if form(node.operand) in _DEGREES:
            return form(node.operand)
        case Call(name="sum") if form(node.arguments[0]) == "linear" and not (
            node.per and has_weights(node.per)
        ):
            return "linear"
        case Call(name="variance") if isinstance(bare(node.arguments[0]), Name):
            return "quadratic"
        case Call(name="sqrt") if (
            isinstance(inner := bare(node.arguments[0]), Call) and form(inner) == "quadratic"
        ):
            return "deviation"
        case Binary():
            return _binary(node.operator, form(node.left), form(node.right))
    return "other"


def _binary(sign: str, left: Form, right: Form) -> Form:
    if (sign, left, right) == ("/", "linear", "deviation"):
        return "ratio"
    scaled = (sign in ("*", "/") and right == "constant") or (sign == "*" and left == "constant")
    if left in _DEGREES and right in _DEGREES and (scaled or sign in ("+", "-")):
        return max(left, right, key=_DEGREES.index)
    return "other"


def check_problem(
    objective: Expression, constraints: Sequence[Expression], maximise: bool
) -> Iterator[Fault]:
    forms = ("linear", "quadratic", "ratio") if maximise else ("linear", "quadratic", "deviation")
    if form(objective.tree) not in forms:
        remedy = "Add sums linear in `x` to `variance(x)`, or maximise such a sum over `sqrt(variance(x))`."
        yield Fault("the optimiser cannot solve this objective.", remedy, objective.location)
    for constraint in constraints:
        node = bare(constraint.tree)
        compares = isinstance(node, Binary) and node.operator in ("=", "<=", ">=")
        if not (
            isinstance(node, Binary)
            and compares
            and _binary("-", form(node.left), form(node.right)) == "linear"
        ):
            remedy = "Compare with `=`, `<=` or `>=`, as in `sum(x per sector) <= 30%`."
            yield Fault(
                "a constraint must be one comparison that is linear in `x`.", remedy, constraint.location
            )
