"""An explanation as data."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from indexsmith.errors import Fault
from indexsmith.explanation.text import as_text


@dataclass(frozen=True, repr=False)
class Explanation:
    """One figure or finding, and the parts that it rests on. Numbers are text, at their published places."""

    name: str
    value: str = ""
    note: str = ""
    formula: str = ""
    """As the rule has it."""
    numbers: str = ""
    """The formula with values in place of its names."""
    facts: Mapping[str, str] = field(default_factory=dict)
    rule: Mapping[str, str] = field(default_factory=dict)
    """`file` and `line`, and `guide`, `version`, `section` and `interpretation` where the rule gives them."""
    parts: tuple[Explanation, ...] = ()
    warnings: tuple[Fault, ...] = ()
    """Only the root has any."""

    def __repr__(self) -> str:
        return f"<Explanation of {self.name}, with {len(self.parts)} parts>"

    def __str__(self) -> str:
        return as_text(self)

    def walk(self) -> Iterator[Explanation]:
        """This and everything below it, from the top down."""
        yield self
        for part in self.parts:
            yield from part.walk()

    def find(self, *names: str) -> Explanation:
        """The first part of a name at any depth; with more names, the first of the next name below that."""
        found = self
        for name in names:
            below = (each for part in found.parts for each in part.walk() if each.name == name)
            if (match := next(below, None)) is None:
                raise KeyError(name)
            found = match
        return found

    def json(self) -> str:
        """The tree as JSON, without the fields that are empty."""
        return json.dumps(self._data(), indent=2, ensure_ascii=False)

    def _data(self) -> dict[str, Any]:
        data = {each.name: getattr(self, each.name) for each in fields(self)}
        data |= {"parts": [part._data() for part in self.parts], "warnings": list(map(str, self.warnings))}
        return {name: value for name, value in data.items() if value}
