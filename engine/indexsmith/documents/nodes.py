"""Mappings, lists and texts that know their place in a file."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property
from json.encoder import encode_basestring_ascii as _quoted
from typing import Any

from indexsmith.errors import Location

NOWHERE = Location("<rule>")

_WORD = re.compile(r"\S+")
_as_json = json.JSONEncoder(separators=(",", ":")).encode


def shown_line(line: str) -> str:
    """A line as messages show it: not at all if it would flood them."""
    return line if len(line) < 400 else ""


class Text(str):
    """A string, with the lines of the file that it was written on."""

    location: Location = NOWHERE
    lines: Sequence[str] = ()

    def locate(self, offset: int) -> Location:
        """The place of one character. YAML folds white space, so only the other characters are counted."""
        ahead = len("".join(self[:offset].split()))
        start = self.location.column - 1
        opening = self.lines[0][start : start + 1] if self.lines else ""
        row, column = 0, start
        for number, line in enumerate(self.lines):
            first = 0 if number else len(line) if opening in "|>" else start + (opening in "'\"")
            for word in _WORD.finditer(line, first):
                if ahead < 0:
                    break
                row, column = number, min(word.start() + ahead, word.end() - 1)
                ahead -= len(word[0])
        if not self.lines:
            return self.location
        return Location(self.location.file, self.location.line + row, column + 1, shown_line(self.lines[row]))


class Items(list[Any]):
    """A list. `places` has the place of each item."""

    def __init__(self, location: Location = NOWHERE) -> None:
        self.location = location
        self.places: list[Location] = []

    def place(self, position: int) -> Location:
        return self.places[position] if position < len(self.places) else self.location


class Map(dict[str, Any]):
    """A mapping. `places` has the place of each key, and that of its value.

    Once it has been pruned or packed, or its `cache` used, it must not change. Those results are kept, since
    the many rules that extend one block share its mappings.
    """

    _pruned: Map | None = None
    _packed: str | None = None

    def __init__(self, location: Location = NOWHERE) -> None:
        self.location = location
        self.places: dict[str, tuple[Location, Location]] = {}

    def __getstate__(self) -> dict[str, Any]:
        return {"location": self.location, "places": self.places}

    @cached_property
    def cache(self) -> dict[Any, Any]:
        """What readers have made of it. No copy has these results, and they end when the mapping does."""
        return {}

    def key_place(self, key: str) -> Location:
        return self.places[key][0] if key in self.places else self.location

    def place(self, key: str) -> Location:
        return self.places[key][1] if key in self.places else self.location

    def without(self, *keys: str) -> Map:
        rest = Map(self.location)
        rest.update(self)
        for key in keys:
            rest.pop(key, None)
        rest.places = self.places
        return rest


def merged(under: Map, over: Map) -> Map:
    """`over` laid on `under`: mappings merge key by key, and all else replaces. So a null hides a key."""
    result = Map(over.location)
    result.update(under)
    result.places = under.places | over.places
    for key, value in over.items():
        below = under.get(key)
        result[key] = merged(below, value) if isinstance(below, Map) and isinstance(value, Map) else value
    return result


def pruned(node: Any) -> Any:
    """The same data without the keys that are null."""
    if isinstance(node, Map):
        if node._pruned is None:
            node._pruned = mapping = Map(node.location)
            mapping.update((key, pruned(value)) for key, value in node.items() if value is not None)
            mapping.places = node.places
        return node._pruned
    if isinstance(node, Items):
        items = Items(node.location)
        items.extend(map(pruned, node))
        items.places = node.places
        return items
    return node


def plain(node: Any) -> Any:
    """The same data in types that JSON and YAML write. A decimal that a float would change becomes text."""
    if isinstance(node, dict):
        return {str(key): plain(value) for key, value in node.items()}
    if isinstance(node, list):
        return [plain(item) for item in node]
    if isinstance(node, Decimal):
        return float(node) if repr(float(node)) == str(node) else str(node)
    return str(node) if isinstance(node, str) else node


def pack(node: Any, place: Location | None = None) -> str:
    """A document as JSON text, in which each value is `[kind, [file, line, column], content]`.

    A store knows a rule by the digest of this text, so not even its spacing may change. It is joined from
    pieces, so that a mapping which many rules inherit is written once.
    """
    place = place or node.location
    if isinstance(node, Map):
        if node._packed is None:
            pairs = (f"[{_quoted(key)},{pack(value, node.key_place(key))}]" for key, value in node.items())
            node._packed = f"[{','.join(pairs)}]"
        kind, content = "map", node._packed
    elif isinstance(node, Items):
        kind, content = "list", f"[{','.join(pack(item, node.place(n)) for n, item in enumerate(node))}]"
    elif isinstance(node, Decimal):
        kind, content = "decimal", _quoted(str(node))
    else:
        kind, content = "value", _quoted(node) if isinstance(node, str) else _as_json(plain(node))
    return f'["{kind}",[{_quoted(place.file)},{place.line},{place.column}],{content}]'


def unpack(packed: Any) -> Any:
    """The document that `pack` was given, without its lines' text. `packed` is the parsed JSON."""
    kind, where, content = packed
    if kind == "map":
        mapping = Map(Location(*where))
        for key, value in content:
            mapping[key], mapping.places[key] = unpack(value), (Location(*value[1]),) * 2
        return mapping
    if kind == "list":
        items = Items(Location(*where))
        items.extend(map(unpack, content))
        items.places = [Location(*item[1]) for item in content]
        return items
    if kind == "decimal":
        return Decimal(content)
    if isinstance(content, str):
        content = Text(content)
        content.location = Location(*where)
    return content
