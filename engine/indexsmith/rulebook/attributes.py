"""The attributes of instruments that a rule declares under `data`."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from indexsmith.calendar import Duration
from indexsmith.documents import Map
from indexsmith.errors import suggest
from indexsmith.language import Kind
from indexsmith.language.parser import parse_value
from indexsmith.language.syntax import Literal
from indexsmith.rulebook.reader import Reader, duration, entries, section


@dataclass(frozen=True)
class Attribute:
    name: str
    kind: Kind = "number"
    column: str = ""
    key: str | None = None
    table: str | None = None
    values: tuple[tuple[str, Any], ...] | None = None
    series: str | None = None
    max_age: Duration | None = None
    default: str | None = None
    optional: bool = False
    follows_splits: bool = False
    follows_rights: bool = False
    least: float | None = None
    most: float | None = None
    about: str = field(default="", compare=False)


def read_attributes(reader: Reader, document: Map) -> dict[str, Attribute]:
    declared = dict(entries(document, "data"))
    kinds = {"id": "text", "currency": "text"} | {
        n: entry.get("type", "number") for n, entry in declared.items()
    }
    attributes = {}
    for name, entry in declared.items():
        kind: Any = str(kinds[name])
        for key, wanted in (("key", "text"), ("default", kind)):
            others = [
                n for n in kinds if kinds[n] == wanted and not {"key", "default"} & set(declared.get(n, ()))
            ]
            if key in entry and entry[key] not in others:
                cause = f"`{key}` must name a {wanted} attribute that has no `key` or `default` itself."
                reader.fault(cause, suggest(entry[key], others), entry.place(key))
        if ("key" in entry) != (("table" in entry) + ("values" in entry) == 1):
            reader.fault(
                "a `key` goes with either `table` or `values`.", "Give just those two.", entry.location
            )
        if kind != "number" and {"series", "follows_splits", "min", "max"} & set(entry):
            reader.fault(
                "only a number has a `series`, a range or `follows_splits`.", "Remove it.", entry.location
            )
        attributes[name] = Attribute(
            name,
            kind,
            str(entry.get("column", name)).lower(),
            key=entry.get("key"),
            table=entry.get("table"),
            values=_values(reader, section(entry, "values"), kind) if "values" in entry else None,
            series=entry.get("series"),
            max_age=duration(entry, "max_age"),
            default=entry.get("default"),
            optional=entry.get("optional", False),
            follows_splits=entry.get("follows_splits", False),
            follows_rights=entry.get("follows_rights", False),
            least=float(entry["min"]) if "min" in entry else None,
            most=float(entry["max"]) if "max" in entry else None,
            about=str(entry.get("about", "")),
        )
    return attributes


def _values(reader: Reader, given: Map, kind: str) -> tuple[tuple[str, Any], ...]:
    values = []
    for key, source in given.items():
        node = parse_value(source)
        if kind == "text":
            values.append((key, str(source)))
        elif isinstance(node, Literal) and node.kind == kind:
            values.append((key, node.value))
        else:
            reader.fault(f"`{source}` is not a {kind}.", "Correct it, or the `type`.", given.place(key))
    return tuple(values)
