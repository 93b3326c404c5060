"""Rules and parameters that are given in a call, as YAML text or as Python values, and not in a file."""

from __future__ import annotations

import os.path
import re
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from decimal import Decimal
from os import PathLike
from textwrap import dedent
from typing import Any, TypeAlias, cast

import yaml

from indexsmith.documents import Items, Map, merged
from indexsmith.documents.reading import MOST_NESTING, parse_document
from indexsmith.documents.schema import conform
from indexsmith.errors import RuleError, UsageError, suggest
from indexsmith.rulebook.methodology import Methodology
from indexsmith.rulebook.reader import entries, section

Rule: TypeAlias = str | PathLike[str] | Mapping[str, Any]
"""An id of the catalogue, the path of a rule file or of a folder of them, YAML text, or a dict."""

RuleNames: TypeAlias = Rule | Iterable[Rule]

_YAML = re.compile(r".*\n|\s*\{|\w+: ")

_KEYS_OF_A_RULE = frozenset({"id", "name", "extends", "kind", "base", "variants", "parameters", "selection"})


def each_rule(rules: RuleNames) -> list[Rule]:
    """A dict that has none of the keys of a rule is a collection of names."""
    is_rule = isinstance(rules, Mapping) and not _KEYS_OF_A_RULE.isdisjoint(rules)
    return [cast(Rule, rules)] if is_rule or isinstance(rules, str | PathLike) else list(rules)


def rule_name(rule: Rule) -> str | PathLike[str] | None:
    """The id or the path. There is none if the rule itself is given."""
    is_text = isinstance(rule, str) and _YAML.match(rule) and not os.path.exists(rule)  # noqa: PTH110
    return None if is_text or isinstance(rule, Mapping) else rule


def rule_text(rule: Rule) -> str:
    """The YAML of a rule that has no name. A dict goes through YAML too, so that it is read in one way."""
    if isinstance(rule, Mapping):
        return yaml.dump(
            _as_yaml_values(rule), Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=10_000
        )
    return dedent(str(rule))


class _Dumper(yaml.SafeDumper):
    """Writes a decimal with all its digits and no exponent."""


def _represent_text(dumper: _Dumper, text: str) -> yaml.ScalarNode:
    """Our reader takes more spellings for a truth value or for null than PyYAML does."""
    is_word = text.lower() in ("true", "false", "null")
    return dumper.represent_scalar("tag:yaml.org,2002:str", text, "'" if is_word else None)


_Dumper.add_representer(str, _represent_text)
_Dumper.add_representer(
    Decimal, lambda dumper, number: dumper.represent_scalar("tag:yaml.org,2002:float", f"{number:f}")
)


def _as_yaml_values(value: Any, depth: int = 0) -> Any:
    if depth > MOST_NESTING:
        raise RuleError(f"the rule nests more than {MOST_NESTING} levels deep.", "Flatten it.")
    value = value.tolist() if hasattr(value, "tolist") else value  # numpy's arrays and numbers
    if isinstance(value, Mapping):
        return {str(key): _as_yaml_values(each, depth + 1) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_as_yaml_values(each, depth + 1) for each in value]
    if isinstance(value, float | Decimal) and (number := Decimal(str(value))).is_finite():
        return int(number) if number == int(number) else number
    if isinstance(value, date):
        return (value.date() if isinstance(value, datetime) else value).isoformat()
    if isinstance(value, str | PathLike):
        return str(value)
    if value is None or isinstance(value, int):
        return value
    remedy = "Use texts, finite numbers, dates, truth values, lists and dicts."
    raise RuleError(f"a rule cannot hold the value `{value!r:.60}`.", remedy)


def with_parameters(methodologies: list[Methodology], values: Mapping[str, Any]) -> list[Methodology]:
    """The same indices with other values for their parameters, on all days and in all variants."""
    known = {name for each in methodologies for name in _parameters_of(each.document)}
    for name in (name for name in values if name not in known):
        remedy = suggest(str(name), known) or "Name the value under `parameters` in the rule first."
        raise UsageError(f"the rules have no parameter `{name}`.", remedy)
    changed = []
    for methodology in methodologies:
        own = {
            name: {"value": values[name]} for name in _parameters_of(methodology.document) if name in values
        }
        changed.append(_overridden(methodology, own) if own else methodology)
    return changed


def _parameters_of(document: Map) -> set[str]:
    parts = [*(document.get("amendments") or ()), *(entry for _, entry in entries(document, "variants"))]
    owners = [document, *(section(part, "set") for part in parts)]
    return {
        name for each in owners for name, entry in section(each, "parameters").items() if entry is not None
    }


def _overridden(methodology: Methodology, parameters: Mapping[str, Any]) -> Methodology:
    override = parse_document(rule_text({"parameters": parameters}), "<parameters>")
    if faults := conform(override, "methodology"):
        raise RuleError(faults)

    def with_override(owner: Map) -> Map:
        changed = merged(owner, override)
        changed.location = owner.location
        return changed

    def with_overridden_set(part: Map) -> Map:
        if not (isinstance(part, Map) and section(section(part, "set"), "parameters")):
            return part
        changed = part.without()
        changed["set"] = with_override(part["set"])
        return changed

    document = with_override(methodology.document)
    document["variants"] = variants = document["variants"].without()
    variants.update({name: with_overridden_set(entry) for name, entry in variants.items()})
    if amendments := document.get("amendments"):
        document["amendments"] = Items(amendments.location)
        document["amendments"] += map(with_overridden_set, amendments)
    overridden = Methodology(document, methodology.calendars)
    overridden.warnings = methodology.warnings
    return overridden
