"""The names of a rule: how each is typeset, and what its rule or the engine says about it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

from markupsafe import Markup

from indexsmith.documents import Map
from indexsmith.language import Context, Symbol
from indexsmith.language.mathml import identifier, typeset
from indexsmith.language.syntax import (
    Binary,
    Call,
    Choice,
    Defined,
    Literal,
    Name,
    Node,
    Unary,
    bare,
    children,
    constants,
)
from indexsmith.rulebook import Rules

HOMES = ("parameters", "definitions", "data", "inputs", "state")
"""The keys under which a rule gives names."""

BY_VARIANT = "performance"
"""The one parameter whose value is the variant's. A guide is for all variants, so it is never put in."""


Term: TypeAlias = Name | Defined | Call

_EVERYDAY = ("sum", "round", "floor", "ceil", "abs", "min", "max", "sqrt", "ln", "exp", "year", "month")


@dataclass(frozen=True)
class Terms:
    """The names at one place of a rule."""

    rules: Rules
    context: Context

    def entry(self, name: str) -> Map:
        """What the rule writes under a name."""
        homes = (self.rules.document.get(home, {}).get(name) for home in HOMES)
        return next((entry for entry in homes if isinstance(entry, Map)), Map())

    def about(self, node: Name | Defined) -> str:
        if isinstance(node, Defined):
            return self.rules.definitions[node.name].about
        symbol = self._symbol(node.name)
        return symbol.about if symbol else ""

    def kind(self, node: Node) -> str:
        """The kind of a checked node's value."""
        match node := bare(node):
            case Literal():
                return node.kind
            case Name():
                return symbol.kind if (symbol := self._symbol(node.name)) else "number"
            case Call():
                result: str = node.function.result
                return self.kind(node.arguments[-1]) if result == "as last" else result
            case Choice():
                return self.kind(node.then)
            case Unary():
                return self.kind(node.operand)
            case Binary(operator="otherwise" | "*" | "/" | "^"):
                return self.kind(node.right)
            case Binary(operator="+" | "-"):
                return "date" if self.kind(node.right) == "duration" else "number"
        return "condition" if isinstance(node, Binary) else "list"

    def value(self, node: Node) -> Node | None:
        """The literal or list that a parameter stands for."""
        if isinstance(node, Defined) and node.name != BY_VARIANT and constants(node) is not None:
            return bare(node) if self.rules.definitions[node.name].parameter else None
        return None

    def each(self, node: Node) -> bool:
        """Whether it has a value for each member."""
        if isinstance(node, Name):
            return bool((symbol := self._symbol(node.name)) and symbol.each)
        if isinstance(node, Call) and node.function.shape != "as arguments":
            return node.function.shape == "each" or node.per is not None
        return any(map(self.each, children(node)))

    def symbol(self, name: str, *, each: bool = False) -> str:
        return identifier(name, symbol=str(self.entry(name).get("symbol", "")), each=each)

    def notation(self, node: Name | Defined) -> str:
        return self.symbol(node.name, each=self.each(node))

    def inline(self, node: Node, *, large: bool = False) -> Markup:
        """A formula inside a sentence, with the values of its parameters put in."""

        def notation(name: Name | Defined) -> str:
            if (value := self.value(name)) is None:
                return self.notation(name)
            negative = isinstance(value, Literal) and value.text.startswith("-")
            return f"<mrow><mo>(</mo>{typeset(value)}<mo>)</mo></mrow>" if negative else typeset(value)

        return math(typeset(node, notation), large=large)

    def equation(self, left: str, sign: str, node: Node) -> Markup:
        return math(f"{left}<mo>{sign}</mo>{typeset(node, self.notation)}", large=True)

    def _symbol(self, name: str) -> Symbol | None:
        return next((each.names[name] for each in _contexts(self.context) if name in each.names), None)


def _contexts(context: Context) -> Iterator[Context]:
    yield context
    yield from context.inner.values()


def math(content: str, *, large: bool = False) -> Markup:
    style = ' displaystyle="true"' if large else ""
    return Markup(f"<math{style}>{content}</math>")


def terms_in(node: Node) -> Iterator[Term]:
    """What a formula shows that needs explaining, without the insides of its definitions."""
    if isinstance(node, Name | Defined) or (isinstance(node, Call) and node.name not in _EVERYDAY):
        yield node
    for child in () if isinstance(node, Defined) else children(node):
        yield from terms_in(child)
