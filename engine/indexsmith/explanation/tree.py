"""An explanation as a tree, and its two written forms: JSON and plain text."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from itertools import groupby
from textwrap import wrap
from typing import Any

from indexsmith.errors import Fault
from indexsmith.plain_text import on_one_line

_WIDTH = 90  # of a paragraph, without the branches before it
_NUMBER = re.compile(r"(-?\d+(\.\d+)?%?)?")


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
        return "\n".join(line.rstrip() for line in _TextWriter().lines(self))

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


def _columns(part: Explanation) -> tuple[str, ...]:
    """The names of its facts if it has nothing else, so that it fits a row of a table."""
    return () if part.value or part.note or part.formula or part.rule or part.parts else tuple(part.facts)


def _table(rows: Sequence[Explanation]) -> Iterator[str]:
    cells = [["", *rows[0].facts], *([row.name, *row.facts.values()] for row in rows)]
    columns = []
    for column in zip(*([on_one_line(cell) for cell in row] for row in cells), strict=True):
        if width := any(column[1:]) and max(map(len, column)):
            numeric = column[0] and all(_NUMBER.fullmatch(cell) for cell in column[1:])
            columns.append([cell.rjust(width) if numeric else cell.ljust(width) for cell in column])
    return map("  ".join, zip(*columns, strict=True))


class _TextWriter:
    """Writes a tree as text. A guide's title, an interpretation and a whole branch are each given once."""

    def __init__(self) -> None:
        self._said: set[str] = set()
        self._branches: dict[tuple[str, str], list[Explanation]] = {}

    def lines(self, node: Explanation) -> Iterator[str]:
        head = on_one_line(f"{node.name} = {node.value}" if node.value else node.name)
        if node.parts or node.rule:
            earlier = self._branches.setdefault((node.name, node.value), [])
            if node in earlier:
                yield f"{head} (as above)"
                return
            earlier.append(node)
        body = list(self._body(node))
        if len(body) == 1 and not node.formula and len(head + body[0]) < _WIDTH:
            head, body = f"{head}  {body[0]}", []
        yield head
        branches: list[Explanation] = []
        for columns, alike in groupby(node.parts, _columns):
            if columns:
                body += _table(list(alike))
            else:
                branches += alike
        yield from (("│  " if branches else "   ") + line for line in body)
        for number, branch in enumerate(branches, 1):
            first, rest = ("└─ ", "   ") if number == len(branches) else ("├─ ", "│  ")
            for row, line in enumerate(self.lines(branch)):
                yield (rest if row else first) + line

    def _body(self, node: Explanation) -> Iterator[str]:
        facts = "; ".join(f"{name}: {value}" for name, value in node.facts.items() if value)
        formulas = (f"= {each}" for each in dict.fromkeys((node.formula, node.numbers)) if each)
        for paragraph in (*formulas, node.note, facts, *self._rule(node.rule)):
            yield from wrap(
                on_one_line(paragraph),
                _WIDTH,
                subsequent_indent="  ",
                break_long_words=False,
                break_on_hyphens=False,
            )

    def _rule(self, rule: Mapping[str, str]) -> Iterator[str]:
        if not rule:
            return
        guide = " ".join(filter(None, (rule.get("guide"), rule.get("version"))))
        section = f"section {rule['section']}" if "section" in rule else ""
        yield ", ".join(filter(None, (f"rule: {rule['file']}:{rule['line']}", self._once(guide), section)))
        if reading := self._once(rule.get("interpretation", "")):
            yield f"interpretation: {reading}"

    def _once(self, text: str) -> str:
        new = text not in self._said
        self._said.add(text)
        return text if new else ""
