"""The syntax tree as MathML. Only elements of MathML Core are used, which browsers set without a script."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from html import escape

from indexsmith.language.syntax import Binary, Call, Choice, Defined, Listing, Literal, Name, Node, Unary

Notation = Callable[[Name | Defined], str]
"""Gives the MathML of a name."""

MEMBER = "i"
"""The subscript that runs over the members."""

# How tightly a piece binds. It gets brackets where a tighter one is called for.
_CASES, _FALLBACK, _OR, _AND, _NOT, _COMPARISON, _SUM, _SERIES, _PRODUCT, _FRACTION, _POWER, _ATOM = range(12)

_SIGNS = {
    "+": ("+", _SUM),
    "-": ("−", _SUM),
    "*": ("⋅", _PRODUCT),
    "<": ("&lt;", _COMPARISON),
    "<=": ("≤", _COMPARISON),
    ">": ("&gt;", _COMPARISON),
    ">=": ("≥", _COMPARISON),
    "=": ("=", _COMPARISON),
    "!=": ("≠", _COMPARISON),
    "in": ("∈", _COMPARISON),
    "not in": ("∉", _COMPARISON),
}
_WORDS = {"and": _AND, "or": _OR, "otherwise": _FALLBACK}
_FENCES = {"floor": "⌊⌋", "ceil": "⌈⌉", "abs": "||"}
_SHORT = re.compile(r"([A-Za-z]{1,2})(?:_([A-Za-z0-9]{1,2})|([0-9]+))?")
_GAP = '<mspace width="0.4em"></mspace>'
_NARROW_SPACE = "\u202f"
_LONG = 28  # characters, beyond which the parts of a case stand one below the other


def identifier(name: str, *, symbol: str = "", each: bool = False) -> str:
    """A name, or the `symbol` that stands for it. A short one is set as a letter, a long one as words."""
    if symbol:
        stem, _, below = symbol.partition("_")
        subscripts = [below] if below else []
    elif is_short(name) and (short := _SHORT.fullmatch(name)):
        stem, subscripts = short[1], list(filter(None, [short[2], short[3], MEMBER if each else ""]))
    else:
        stem, subscripts = name, []
    if not subscripts:
        return _letters(stem)
    return f"<msub>{_letters(stem)}{_row('<mo>,</mo>'.join(map(_letters, subscripts)))}</msub>"


def is_short(name: str) -> bool:
    """Whether a name is set as a letter. `id` is a word."""
    return name != "id" and bool(_SHORT.fullmatch(name))


def typeset(node: Node, notation: Notation = lambda node: identifier(node.name)) -> str:
    """One MathML element, to go inside `<math>`."""
    return _Typesetter(notation).at_least(_CASES, node)


def _letters(text: str) -> str:
    if text.isdigit():
        return f"<mn>{text}</mn>"
    slanted = ' class="word"' if len(text) > 1 else ""
    return f"<mi{slanted}>{_text(text.replace('_', ' '))}</mi>"


def _text(text: str) -> str:
    return escape(text).replace(" ", "\u00a0")


def _length(content: str) -> int:
    return len(re.sub("<[^>]*>", "", content))


def _row(*parts: str) -> str:
    return f"<mrow>{''.join(parts)}</mrow>"


def _word(word: str, *, first: bool = False) -> str:
    return f"{'' if first else _GAP}<mtext>{_text(word)}</mtext>{_GAP}"


def _fenced(content: str, fences: str = "()") -> str:
    # Without a tall content, a stretched bracket of some fonts is larger than a plain one and looks odd.
    fixed = "" if re.search("<mfrac|<munder|<mtable|<msqrt", content) else ' stretchy="false"'
    left, right = (f'<mo lspace="0" rspace="0"{fixed}>{fence}</mo>' for fence in fences)
    return _row(left, content, right)


def _listed(items: Iterable[str]) -> str:
    return _row("<mo>,</mo>".join(items))


def _literal(node: Literal) -> str:
    if node.kind != "number":
        text = f"“{node.value}”" if node.kind == "text" else " ".join(node.text.split())
        return f"<mtext>{_text(text)}</mtext>"
    digits = "".join(node.text.split()).replace("_", "")
    if node.value.denominator == 1 and abs(node.value) >= 10_000 and "%" not in digits:
        digits = f"{node.value.numerator:,}".replace(",", _NARROW_SPACE)
    return f"<mn>{digits.replace('-', '−')}</mn>"


def chain(node: Node, operator: str) -> Iterator[Node]:
    """The parts of `a and b and c`, or of the like."""
    if isinstance(node, Binary) and node.operator == operator:
        yield from chain(node.left, operator)
        yield node.right
    else:
        yield node


def _is_bulky(factor: Node) -> bool:
    """Whether it reads better in front of a fraction than on top of it."""
    return isinstance(factor, Binary) and factor.operator in ("/", "+", "-")


class _Typesetter:
    def __init__(self, notation: Notation) -> None:
        self._notation = notation

    def at_least(self, binding: int, node: Node) -> str:
        content, own = self._set(node)
        return content if own >= binding else _fenced(content)

    def _set(self, node: Node) -> tuple[str, int]:
        match node:
            case Literal():
                return _literal(node), _SUM if node.text.startswith("-") else _ATOM
            case Name() | Defined():
                return self._notation(node), _ATOM
            case Listing():
                return _fenced(_listed(self.at_least(_OR, item) for item in node.items), "{}"), _ATOM
            case Unary(operator="not"):
                return _row(_word("not", first=True), self.at_least(_SUM, node.operand)), _NOT
            case Unary(operator="desc"):
                return _row(self.at_least(_SUM, node.operand), _GAP, "<mtext>descending</mtext>"), _OR
            case Unary():
                return _row("<mo>−</mo>", self.at_least(_SERIES, node.operand)), _SUM
            case Choice():
                return self._cases(node), _CASES
            case Binary():
                return self._binary(node)
            case Call():
                return self._call(node)

    def _binary(self, node: Binary) -> tuple[str, int]:
        operator, left, right = node.operator, node.left, node.right
        if operator == "/" and isinstance(left, Binary) and left.operator == "*" and _is_bulky(left.left):
            return self._binary(Binary("*", left.left, Binary("/", left.right, right)))
        if operator == "/":
            return (
                f"<mfrac>{self.at_least(_FALLBACK, left)}{self.at_least(_FALLBACK, right)}</mfrac>",
                _FRACTION,
            )
        if operator == "^":
            return f"<msup>{self.at_least(_ATOM, left)}{self.at_least(_FALLBACK, right)}</msup>", _POWER
        if operator in _WORDS:
            # `and` inside `or` gets brackets that the grammar does not need, but readers do.
            binding, word = _WORDS[operator], "or, if unknown," if operator == "otherwise" else operator
            parts = (self.at_least(_NOT, part) for part in chain(node, operator))
            return _row(_word(word).join(parts)), binding
        sign, binding = _SIGNS[operator]
        first = self.at_least(binding + (binding == _COMPARISON), left)
        if operator == "*" and isinstance(right, Call) and right.name == "sum":
            return _row(first, f"<mo>{sign}</mo>", self.at_least(_SERIES, right)), _SERIES
        return _row(first, f"<mo>{sign}</mo>", self.at_least(binding + 1, right)), binding

    def _cases(self, node: Choice) -> str:
        rows: list[tuple[str, str]] = []
        rest: Node = node
        while isinstance(rest, Choice):
            lines = self._condition(rest.condition, "else if" if rows else "if")
            rows += [(self.at_least(_FALLBACK, rest.then), lines[0]), *(("", line) for line in lines[1:])]
            rest = rest.otherwise
        rows.append((self.at_least(_FALLBACK, rest), "<mtext>otherwise</mtext>"))
        table = "".join(f"<mtr><mtd>{value}</mtd><mtd>{condition}</mtd></mtr>" for value, condition in rows)
        is_wide = sum(max(map(_length, column)) for column in zip(*rows, strict=True)) > _LONG
        kind = "cases long" if is_wide else "cases"
        return _row("<mo>{</mo>", f'<mtable class="{kind}" displaystyle="true">{table}</mtable>')

    def _condition(self, node: Node, opening: str) -> list[str]:
        whole = self.at_least(_FALLBACK, node)
        long = _length(whole) > _LONG
        if not (long and isinstance(node, Binary) and node.operator in ("and", "or")):
            return [_row(_word(opening, first=True), whole)]
        return [
            _row(_word(node.operator if n else opening, first=True), self.at_least(_NOT, part))
            for n, part in enumerate(chain(node, node.operator))
        ]

    def _call(self, node: Call) -> tuple[str, int]:
        group = _row(_word("per", first=True), self.at_least(_SUM, node.per)) if node.per else ""
        if node.name == "sum":
            sign = f"<munder><mo>∑</mo>{group or f'<mi>{MEMBER}</mi>'}</munder>"
            return _row(sign, self.at_least(_SERIES, node.arguments[0])), _SERIES
        arguments = [self.at_least(_CASES, argument) for argument in node.arguments]
        if node.name == "sqrt":
            return f"<msqrt>{arguments[0]}</msqrt>", _POWER
        if node.name in _FENCES:
            return _fenced(arguments[0], _FENCES[node.name]), _ATOM
        inside = _row(_listed(arguments), _GAP if group and arguments else "", group)
        return _row(f"<mi>{_text(node.name.replace('_', ' '))}</mi>", _fenced(inside)), _ATOM
