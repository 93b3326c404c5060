"""Whether the values of an input at which no trigger fires are one unbroken range.

Then a tick between two harmless ones is harmless too, and need not go through the formulas.
"""

from __future__ import annotations

from indexsmith.language.syntax import Binary, Call, Choice, Name, Node, Unary, bare, children, walk
from indexsmith.rulebook.derived_vocabulary import LEVELS, OPTIONS, QUOTES

_CONSTANT, _AFFINE, _OTHER = range(3)


class SafeRanges:
    """Of conditions in the input `name`, while the state and the other inputs stay as they are."""

    def __init__(self, name: str, level: Node) -> None:
        self._name, self._level = name, level

    def matters_to(self, condition: Node) -> bool:
        return any(isinstance(node, Name) and node.name == self._name for node in self._parts(condition))

    def holds_for(self, condition: Node) -> bool:
        """Options and other quotes move by themselves, so a condition on one is never known in advance."""
        calls = (node.name for node in self._parts(condition) if isinstance(node, Call))
        moving = any(name in OPTIONS or name in QUOTES for name in calls)
        return not moving and self._false_in_one_range(condition)

    def _parts(self, condition: Node) -> list[Node]:
        parts = list(walk(condition))
        uses_level = any(isinstance(node, Name) and node.name in LEVELS for node in parts)
        return [*parts, *walk(self._level)] if uses_level else parts

    def _false_in_one_range(self, node: Node) -> bool:
        match bare(node):
            case Binary(operator="<" | "<=" | ">" | ">=", left=left, right=right):
                return max(self._degree(left), self._degree(right)) <= _AFFINE
            case Binary(operator="or", left=left, right=right):
                return self._false_in_one_range(left) and self._false_in_one_range(right)
            case Binary(operator="and", left=left, right=right) if self._degree(left) == _CONSTANT:
                return self._false_in_one_range(right)
        return self._degree(node) == _CONSTANT

    def _degree(self, node: Node) -> int:
        node = bare(node)
        parts = [self._degree(child) for child in children(node)]
        match node:
            case Name(name="level"):
                return self._degree(self._level)
            case Name(name="published"):
                parts = [self._degree(self._level)]
            case Name(name=name):
                return _AFFINE if name == self._name else _CONSTANT
            case Unary(operator="-") | Binary(operator="+" | "-"):
                return max(parts)
            case Binary(operator="*"):
                return min(sum(parts), _OTHER)
            case Binary(operator="/") if parts[1] == _CONSTANT:
                return parts[0]
            case Choice() if parts[0] == _CONSTANT:
                return max(parts)
        return _OTHER if any(parts) else _CONSTANT
