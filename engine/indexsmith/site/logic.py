"""Conditions made simpler to say. Each step keeps their value."""

from __future__ import annotations

from dataclasses import replace

from indexsmith.language.syntax import Binary, Call, Choice, Defined, Literal, Node, Unary
from indexsmith.site.terms import Terms, terms_in

_OPPOSITES = {"<": ">=", "<=": ">", "=": "!=", "in": "not in"}
_OPPOSITES |= {second: first for first, second in _OPPOSITES.items()}
_DUALS = {"and": "or", "or": "and", "otherwise": "otherwise"}


def _is_spelt_out(node: Defined) -> bool:
    """A condition about another day keeps its name. Inside a sentence it would be too hard to follow."""
    dated = any(isinstance(term, Call) and term.name == "as_of" for term in terms_in(node.body))
    return not (dated or isinstance(node.body, Literal))


def opposite(node: Node) -> Node:
    """`not node`, with the `not` moved as far in as it goes."""
    match node:
        case Literal():
            return Literal("condition", not node.value, str(not node.value).lower())
        case Unary():
            return node.operand
        case Defined() if _is_spelt_out(node):
            return opposite(node.body)
        case Binary(operator=sign) if sign in _DUALS:
            return Binary(_DUALS[sign], opposite(node.left), opposite(node.right))
        case Binary(operator=sign):
            return replace(node, operator=_OPPOSITES[sign])
        case Choice():
            return Choice(node.condition, opposite(node.then), opposite(node.otherwise))
        case Call(name="as_of"):
            return replace(node, arguments=(node.arguments[0], opposite(node.arguments[1])))
    return Unary("not", node)


def truth(node: Node, terms: Terms) -> bool | None:
    """The value of a condition that parameters alone decide."""
    match node := terms.value(node) or node:
        case Literal():
            return bool(node.value)
        case Unary():
            return None if (inner := truth(node.operand, terms)) is None else not inner
        case Binary(operator="and" | "or"):
            sides, decisive = {truth(node.left, terms), truth(node.right, terms)}, node.operator == "or"
            return decisive if decisive in sides else None if None in sides else not decisive
    return None


def settled(node: Node, terms: Terms) -> Node:
    """The branch that the parameters choose."""
    while isinstance(node, Choice) and (holds := truth(node.condition, terms)) is not None:
        node = node.then if holds else node.otherwise
    return node


def unfolded(node: Node, terms: Terms) -> Node:
    """A condition as it is said: with most definitions spelt out, and with `not` moved in."""
    node = settled(node, terms)
    if isinstance(node, Defined) and _is_spelt_out(node):
        return unfolded(node.body, terms)
    if isinstance(node, Unary) and (inner := opposite(node.operand)) != node:
        return unfolded(inner, terms)
    return node
