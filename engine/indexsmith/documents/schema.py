"""Checking a document against one of the JSON Schemas, in words that an author can act on."""

from __future__ import annotations

import json
from collections.abc import Iterator
from functools import cache
from typing import Any

from jsonschema import Draft7Validator, ValidationError
from referencing import Registry, Resource

from indexsmith.bundle import SCHEMAS
from indexsmith.documents.nodes import Items, Map
from indexsmith.errors import Fault, Location, suggest

_TYPES = {
    "array": "a list",
    "boolean": "true or false",
    "integer": "a whole number",
    "number": "a number",
    "object": "keys and values",
    "string": "text",
}


@cache
def load_schema(file: str) -> dict[str, Any]:
    schema: dict[str, Any] = json.loads((SCHEMAS / file).read_text("utf-8"))
    return schema


@cache
def _validator(name: str) -> Draft7Validator:
    files = [path.name for path in SCHEMAS.glob("*.schema.json")]
    registry = Registry().with_resources((file, Resource.from_contents(load_schema(file))) for file in files)
    return Draft7Validator({"$ref": f"{name}.schema.json"}, registry=registry.crawl())


def conform(document: Map, name: str) -> list[Fault]:
    """Every way in which `document` departs from the schema `name`.

    The values at fault are set to null or removed, so that the rest can still be checked.
    """
    faults, broken = list[Fault](), list[tuple[Any, Any]]()
    for error in _validator(name).iter_errors(document):
        parent: Any = None
        node: Any = document
        place, key = document.location, ""
        for step in error.absolute_path:
            parent, node, place = node, node[step], node.place(step)
            key = step if isinstance(step, str) else key
        faults.extend(_faults(error, key, place))
        if error.validator == "additionalProperties":
            broken += [(node, unknown) for unknown in _unknown_keys(error)]
        elif parent is not None and error.validator != "required":
            broken.append((parent, error.absolute_path[-1]))
    for parent, step in broken:
        if isinstance(parent, Items):
            parent[step] = None
        else:
            parent.pop(step, None)
    for items in {id(parent): parent for parent, _ in broken if isinstance(parent, Items)}.values():
        items.places = [place for item, place in zip(items, items.places, strict=True) if item is not None]
        items[:] = [item for item in items if item is not None]
    return sorted(dict.fromkeys(faults), key=lambda fault: fault.location or document.location)


def _unknown_keys(error: Any) -> list[str]:
    return [key for key in error.instance if key not in error.schema.get("properties", {})]


def _faults(error: ValidationError, key: str, place: Location) -> Iterator[Fault]:
    schema: Any = error.schema
    value: Any = error.instance
    wanted: Any = error.validator_value
    subject = f"`{key}`" if key else "the file"
    hint = schema.get("description", "")
    if examples := schema.get("examples"):
        hint = f"{hint} For example: {', '.join(f'`{example}`' for example in examples)}.".strip()
    match error.validator:
        case "additionalProperties":
            for unknown in _unknown_keys(error):
                remedy = suggest(unknown, schema.get("properties", {}))
                if value[unknown] is None and "{" in value.key_place(unknown).text:
                    remedy = "Inside `{...}` a comma ends the value: put quotes round a formula that has one."
                yield Fault(f"`{unknown}` is not a key of {subject}.", remedy, value.key_place(unknown))
        case "required":
            for absent in (name for name in wanted if name not in value):
                about = schema.get("properties", {}).get(absent, {}).get("description", "")
                yield Fault(f"{subject} needs `{absent}`.", about or "Add it.", place)
        case "enum":
            choices = [str(choice) for choice in wanted if choice is not None]
            yield Fault(f"{subject} cannot be `{_short(value)}`.", suggest(str(value), choices), place)
        case "type":
            kinds = [
                _TYPES[kind] for kind in ([wanted] if isinstance(wanted, str) else wanted) if kind in _TYPES
            ]
            yield Fault(f"{subject} must be {' or '.join(kinds)}, not {_described(value)}.", hint, place)
        case "pattern":
            yield Fault(f"`{_short(value)}` does not have the form that {subject} needs.", hint, place)
        case _:
            yield Fault(f"{subject}: {_short(error.message, 160)}.", hint, place)


def _described(value: Any) -> str:
    if value is None:
        return "empty"
    return (
        "a list"
        if isinstance(value, list)
        else "keys and values"
        if isinstance(value, dict)
        else f"`{_short(value)}`"
    )


def _short(value: Any, most: int = 60) -> str:
    text = str(value)
    return text if len(text) <= most else text[:most] + "..."
