"""Formula text to a syntax tree."""

from __future__ import annotations

from contextlib import suppress
from fractions import Fraction
from functools import cache, lru_cache
from pathlib import Path

from lark import Lark, Token, Transformer, UnexpectedCharacters, UnexpectedToken, v_args

from indexsmith.calendar import Duration
from indexsmith.days import to_day
from indexsmith.language.syntax import Binary, Call, Choice, Listing, Literal, Name, Node, Unary, children
from indexsmith.language.syntax_hints import remedy_for

MOST_CHARACTERS = 10_000
MOST_DEPTH = 100


class SyntaxFault(Exception):
    """A fault at one character of a formula."""

    def __init__(self, offset: int, cause: str, remedy: str = "") -> None:
        self.offset, self.cause, self.remedy = offset, cause, remedy


def _at(token: Token) -> int:
    return token.start_pos or 0


@v_args(inline=True)
class _Tree(Transformer[Token, Node]):
    def number(self, token: Token) -> Node:
        value = Fraction(token.rstrip("%").strip().replace("_", ""))
        return Literal("number", value / 100 if token.endswith("%") else value, str(token), _at(token))

    def duration(self, token: Token) -> Node:
        count, *words = token.removesuffix("s").split()
        one = {"week": Duration(7, "day"), "month": Duration(1, "month"), "year": Duration(12, "month")}.get(
            words[0], Duration(1, "trading day" if words[0] == "trading" else "day")
        )
        return Literal("duration", Duration(int(count) * one.count, one.unit), str(token), _at(token))

    def date(self, token: Token) -> Node:
        try:
            return Literal("date", to_day(str(token)), str(token), _at(token))
        except ValueError:
            raise SyntaxFault(_at(token), f"there is no day {token}.", "Write it as YYYY-MM-DD.") from None

    def text(self, token: Token) -> Node:
        return Literal("text", token[1:-1], str(token), _at(token))

    def truth(self, token: Token) -> Node:
        return Literal("condition", token == "true", str(token), _at(token))

    def name(self, token: Token) -> Node:
        return Name(str(token), _at(token))

    def arguments(self, *items: Node) -> tuple[Node, ...]:
        return items

    def call(self, token: Token, arguments: tuple[Node, ...], per: Node | None) -> Node:
        return Call(str(token), arguments, per, _at(token))

    def listing(self, token: Token, items: tuple[Node, ...]) -> Node:
        return Listing(items, _at(token))

    def unary(self, token: Token, operand: Node) -> Node:
        return Unary(str(token), operand, _at(token))

    def descending(self, operand: Node, token: Token) -> Node:
        return Unary("desc", operand, _at(token))

    def binary(self, left: Node, token: Token, right: Node) -> Node:
        return Binary("=" if token == "==" else str(token), left, right, _at(token))

    def not_in(self, left: Node, token: Token, _: Token, right: Node) -> Node:
        return Binary("not in", left, right, _at(token))

    def choice(self, condition: Node, then: Node, otherwise: Node) -> Node:
        return Choice(condition, then, otherwise, condition.offset)


@cache
def _parser() -> Lark:
    grammar = Path(__file__).with_name("grammar.lark").read_text("utf-8")
    return Lark(grammar, start="key", parser="lalr", lexer="basic", transformer=_Tree())


@lru_cache(maxsize=4096)
def parse(text: str) -> Node:
    """The tree of a formula or sort key. Raises `SyntaxFault`."""
    if len(text) > MOST_CHARACTERS:
        raise SyntaxFault(
            0, f"the formula has more than {MOST_CHARACTERS:,} characters.", "Split it into definitions."
        )
    try:
        tree: Node = _parser().parse(text)  # type: ignore[assignment]
    except UnexpectedCharacters as error:
        offset, character = error.pos_in_stream or 0, error.char
        shown = f"`{character}`" if character.isprintable() else f"the invisible U+{ord(character):04X}"
        raise SyntaxFault(
            offset, f"{shown} has no meaning here.", remedy_for(text, offset, character)
        ) from None
    except UnexpectedToken as error:
        raise _unexpected(text, error.token) from None
    level = [tree]
    for _ in range(MOST_DEPTH):
        if not (level := [child for node in level for child in children(node)]):
            return tree
    raise SyntaxFault(0, f"the formula nests more than {MOST_DEPTH} levels deep.", "Simplify it.")


def source_text(source: object) -> str:
    """The formula that a YAML value stands for."""
    return str(source).lower() if isinstance(source, bool) else str(source)


def parse_value(source: object) -> Node:
    """A fixed value: a number, percentage, duration, date or truth if it reads as one, else a text."""
    if isinstance(source, list):
        items = tuple(map(parse_value, source))
        if any(
            isinstance(item, Literal) and item.kind == "text" for item in items
        ):  # ids, as in [0700, 7203]
            items = tuple(Literal("text", text, f'"{text}"') for text in map(source_text, source))
        return Listing(items)
    text = source_text(source)
    with suppress(SyntaxFault):
        node = parse(text.removeprefix("-"))
        digits = isinstance(source, str) and text.isdigit()  # in quotes or with a leading zero: an id
        if isinstance(node, Literal) and node.kind != "text" and not digits:
            if not text.startswith("-"):
                return node
            if node.kind == "number":
                return Literal("number", -node.value, text)
    return Literal("text", text, f'"{text}"')


def _unexpected(text: str, token: Token) -> SyntaxFault:
    if token.type == "$END":
        end = len(text.rstrip())
        return SyntaxFault(end, "the formula ends too early.", remedy_for(text, end, ""))
    return SyntaxFault(
        _at(token), f"`{token}` is not expected here.", remedy_for(text, _at(token), str(token))
    )
