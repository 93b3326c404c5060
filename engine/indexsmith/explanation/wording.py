"""Values, citations and formulas in words."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from indexsmith.days import iso
from indexsmith.exact import Labels, Num, fixed
from indexsmith.language import Value
from indexsmith.language.scope import gaps_in
from indexsmith.language.syntax import Binary, Call, Choice, Defined, Listing, Literal, Name, Node, Unary
from indexsmith.rulebook import Rules

UNKNOWN = "unknown"

_BINDING = {"otherwise": 0, "or": 1, "and": 2, "+": 5, "-": 5, "*": 6, "/": 6, "^": 8}
_NOT, _COMPARISON, _SIGN, _ATOM = 3, 4, 7, 9


def picked(value: Value, row: int) -> Value:
    """One member's value, or the index's own; None if it is missing. Of many days, the last counts."""
    if not isinstance(value, Num | Labels | np.ndarray):
        return value.item() if isinstance(value, np.generic) else value
    gaps = np.atleast_1d(gaps_in(value))
    at = (*(size - 1 for size in gaps.shape[:-1]), row if gaps.shape[-1] > 1 else 0)
    if gaps[at]:
        return None
    if isinstance(value, Num):
        return value.exact(*at)
    if isinstance(value, Labels):
        return value.names[int(value.codes[at])]
    item = np.atleast_1d(value)[at].item()
    return bool(item) if value.dtype == np.int8 else item


def shown(value: Value, places: int | None = None) -> str:
    """One value. A number has at least `places` places, and more only if it needs them."""
    if value is None:
        return UNKNOWN
    if isinstance(value, Fraction):
        most = 10 if abs(value) < 1 else 8 if abs(value) < 10**7 else 4
        return fixed(value, max(most, places or 0), places or 0)
    if isinstance(value, tuple):
        return f"[{', '.join(map(shown, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    return iso(value) if isinstance(value, int) else str(value)


def cited(rules: Rules, *path: str | int) -> dict[str, str]:
    """Where the rule at a path of keys is written, and what it rests on."""
    citation, source = rules.cite(*path), rules.document.get("source", {})
    found = {
        "file": citation.location.file,
        "line": citation.location.line,
        "guide": source.get("guide", ""),
        "version": source.get("version", ""),
        "section": citation.section,
        "interpretation": citation.interpretation,
    }
    return {name: str(value) for name, value in found.items() if value != ""}


def spelt(node: Node, instead: Callable[[Node], str | None] = lambda node: None, least: int = 0) -> str:
    """A tree as a formula, with the text that `instead` gives for any node in place of that node."""

    def inner(child: Node, least: int = 0) -> str:
        return spelt(child, instead, least)

    binding = _ATOM
    match node:
        case _ if (text := instead(node)) is not None:
            binding = 0 if text.startswith("-") and least > _COMPARISON + 1 else _ATOM
        case Literal():
            text = node.text
        case Name() | Defined():
            text = node.name
        case Listing():
            text = f"[{', '.join(map(inner, node.items))}]"
        case Call():
            words = (", ".join(map(inner, node.arguments)), f"per {inner(node.per)}" if node.per else "")
            text = f"{node.name}({' '.join(filter(None, words))})"
        case Choice():
            binding = 0
            text = f"if {inner(node.condition)} then {inner(node.then)} else {inner(node.otherwise)}"
        case Unary(operator="desc"):
            text = f"{inner(node.operand)} desc"
        case Unary():
            binding, sign = (_NOT, "not ") if node.operator == "not" else (_SIGN, "-")
            text = sign + inner(node.operand, binding)
        case Binary():
            binding = _BINDING.get(node.operator, _COMPARISON)
            left, right = {0: (1, 0), _COMPARISON: (5, 5), 8: (_ATOM, _SIGN)}.get(
                binding, (binding, binding + 1)
            )
            text = f"{inner(node.left, left)} {node.operator} {inner(node.right, right)}"
    return f"({text})" if binding < least else str(text)
