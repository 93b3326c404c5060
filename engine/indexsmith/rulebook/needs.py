"""The data that a series needs or can use, worked out from its rules alone."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, fields, is_dataclass, replace
from enum import IntEnum
from typing import Any

from indexsmith.days import LAST_DAY, NO_DAY, Day, iso
from indexsmith.language import Expression
from indexsmith.language.syntax import Binary, Call, Choice, Name, Node, children, constants
from indexsmith.rulebook.attributes import Attribute
from indexsmith.rulebook.basket import BasketRules, Change, Treatment
from indexsmith.rulebook.basket_words import ACTIONS
from indexsmith.rulebook.derived import DerivedRules, Trigger
from indexsmith.rulebook.methodology import Series
from indexsmith.rulebook.rules import Rules


class Degree(IntEnum):
    OPTIONAL = 0
    """The index can be calculated without it."""
    SOMETIMES = 1
    """Only some days or events ask for it, such as one branch of an `if`."""
    NEEDED = 2

    def __str__(self) -> str:
        return ("optional", "at times", "needed")[self]


@dataclass(frozen=True)
class Need:
    """Some columns or rows of a table, or another index."""

    tables: tuple[str, ...]
    """Any one of them will do. There is none for another index."""
    columns: tuple[str, ...]
    purpose: str
    """One sentence or more."""
    degree: Degree = Degree.NEEDED
    rows: tuple[str, str] | None = None
    """A column, and the text that the wanted rows have in it."""
    index: tuple[str, str] | None = None
    """The id and variant of another index."""
    other_column: str = ""
    """It will do in place of the one in `columns`."""
    since: Day = NO_DAY
    until: Day = LAST_DAY
    """The rules that ask for it are in force from `since`, and before `until`."""

    @property
    def optional(self) -> bool:
        return self.degree is Degree.OPTIONAL

    @property
    def what(self) -> str:
        """In words, with names between backticks."""
        if self.index:
            return f"the index `{self.index[0]}`, variant `{self.index[1]}`"
        tables = " or ".join(f"`{table}`" for table in self.tables)
        if self.rows:
            return f"the {'list' if self.rows[0] == 'universe' else 'id'} `{self.rows[1]}` in {tables}"
        other = f" or `{self.other_column}`" if self.other_column else ""
        return f"{', '.join(f'`{column}`' for column in self.columns)}{other} in {tables}"

    @property
    def when(self) -> str:
        """The degree in words, with the dates if an amendment brings or ends the need."""
        since = f" from {iso(self.since)}" if self.since != NO_DAY else ""
        return f"{self.degree}{since}{f' before {iso(self.until)}' if self.until != LAST_DAY else ''}"


def needs(*series: Series) -> list[Need]:
    """What any of the series needs or can use under any version of its rules: each once, the needed first."""
    found: dict[str, Need] = {}
    for one in series:
        for start, rules in zip(one.starts, one.versions, strict=True):
            for need in _of_basket(rules) if isinstance(rules, BasketRules) else _of_derived(rules):
                dated = replace(need, since=start, until=one.next_amendment(start))
                found[need.what] = _joined(found.get(need.what, dated), dated)
    return sorted(found.values(), key=lambda need: -need.degree)


def _joined(first: Need, second: Need) -> Need:
    if first.degree != second.degree:
        return max(first, second, key=lambda need: need.degree)
    return replace(first, since=min(first.since, second.since), until=max(first.until, second.until))


class _Uses:
    """How surely the formulas ask for each name, function and parent list, and in which parts of the rule."""

    def __init__(self, **parts: Any) -> None:
        self.degrees: dict[tuple[str, str], Degree] = {}
        self.parts: dict[tuple[str, str], list[str]] = {}
        for part, rule in parts.items():
            for expression, degree in _formulas(rule, Degree.NEEDED):
                for key, each in _asked(expression.tree, degree):
                    self.degrees[key] = max(each, self.degrees.get(key, each))
                    self.parts[key] = list(dict.fromkeys([*self.parts.get(key, ()), part]))

    def of(self, kind: str) -> Iterator[tuple[str, Degree, str]]:
        """Each name of a kind, with a sentence on where it is used."""
        for key, degree in self.degrees.items():
            if key[0] == kind:
                *others, last = (f"the {part}" for part in self.parts[key])
                yield key[1], degree, f"Used in {', '.join(others)}{' and ' * bool(others)}{last}."


def _formulas(rule: Any, degree: Degree) -> Iterator[tuple[Expression, Degree]]:
    if isinstance(rule, Expression):
        yield rule, degree
    elif isinstance(rule, tuple | list | dict):
        for item in rule.values() if isinstance(rule, dict) else rule:
            yield from _formulas(item, degree)
    elif is_dataclass(rule) and not (isinstance(rule, Treatment) and rule.applies.constant is False):
        on_event = (
            isinstance(rule, Treatment)
            or (isinstance(rule, Change) and rule.after)
            or (isinstance(rule, Trigger) and rule.when)
        )
        for part in fields(rule):
            rare = on_event or part.name in ("initial", "ties", "fallback_by")
            yield from _formulas(getattr(rule, part.name), min(degree, Degree.SOMETIMES) if rare else degree)


def _asked(node: Node, degree: Degree) -> Iterator[tuple[tuple[str, str], Degree]]:
    parts, sometimes = [(child, degree) for child in children(node)], min(degree, Degree.SOMETIMES)
    match node:
        case Name():
            yield ("name", node.name), degree
        case Choice() if fixed := constants(node.condition):
            parts = [(node.then if fixed[0] else node.otherwise, degree)]
        case Choice():
            parts = [(node.condition, degree), (node.then, sometimes), (node.otherwise, sometimes)]
        case Binary(operator="otherwise"):
            parts = [(node.left, Degree.OPTIONAL), (node.right, sometimes)]
        case Call(name="known"):
            parts = [(node.arguments[0], sometimes)]
        case Call():
            yield ("function", node.name), degree
            if node.name == "member_of":
                yield from ((("list", name), degree) for name in constants(node.arguments[0]) or ())
    for child, each in parts:
        yield from _asked(child, each)


def _series(name: str, purpose: str, degree: Degree) -> Need:
    return Need(("series",), ("date", "id", "value"), purpose.strip(), degree, ("id", name))


def _list(name: str, purpose: str, degree: Degree) -> Need:
    return Need(("members",), ("universe", "id"), purpose, degree, ("universe", name))


def _of_derived(rules: Rules) -> Iterator[Need]:
    assert isinstance(rules, DerivedRules)
    uses = _Uses(level=rules.level, state=dict(rules.state), triggers=rules.triggers)
    used = {name: (degree, where) for name, degree, where in uses.of("name")}
    for name, source in rules.inputs.items():
        degree, where = used.get(name, (Degree.OPTIONAL, ""))
        purpose = f"{rules.document['inputs'][name].get('about', '')} {where}".strip()
        if source.index:
            yield Need((), (), purpose, index=(source.index, source.variant))
        elif source.series and name in used:
            yield _series(source.series, purpose, degree)


def _of_basket(rules: BasketRules) -> Iterator[Need]:
    uses = _Uses(
        selection=rules.selection,
        weights=rules.weighting,
        level=(rules.level, rules.weight, rules.F, rules.A),
        chaining=rules.chaining,
        adjustments=rules.adjustments,
        changes=rules.changes,
        schedule=rules.sessions_of,
    )
    yield Need(("instruments",), ("id", "currency"), "The instruments and their listing currencies.")
    yield Need(("prices",), ("date", "id", "close"), "The unadjusted closes.")
    for name, degree, where in uses.of("list"):
        yield _list(name, f"A parent list. {where}", degree)
    for name, degree, where in uses.of("name"):
        if name in rules.attributes:
            yield from _of_attribute(rules.attributes[name], rules, degree, where)
        elif name == "volume":
            yield Need(("prices",), ("volume",), f"The shares traded each day. {where}", degree)
        elif name == "turnover":
            purpose = f"The value traded each day, or else the shares traded. {where}"
            yield Need(("prices",), ("turnover",), purpose, degree, other_column="volume")
    actions = Need(("actions",), ("ex_date", "id", "type"), "The corporate actions.", Degree.OPTIONAL)
    yield actions
    fx = Need(("fx",), ("date", "currency", "rate"), "Rates for prices in other currencies.", Degree.OPTIONAL)
    yield fx
    for name, degree, where in uses.of("function"):
        if name == "sum_actions":
            yield replace(actions, purpose=f"{actions.purpose} {where}", degree=degree)
        elif name == "in_currency":
            purpose = f"Rates for prices and amounts in other currencies. {where}"
            yield replace(fx, purpose=purpose, degree=degree)
        elif name == "forecast_dividends":
            columns = ("date", "id", "ex_date", "amount")
            yield Need(("dividend_forecasts",), columns, f"The expected dividends. {where}", degree)
    for trigger in (trigger for change in rules.changes for trigger in change.after):
        if trigger not in (*ACTIONS, "decision"):
            yield _list(trigger.split(" ", 1)[1], "A parent list. Used in the changes.", Degree.NEEDED)
    decided = ("date", "index", "decision", "by", "reason")
    yield Need(("decisions",), decided, "A committee's decisions, with who and why.", Degree.OPTIONAL)


def _of_attribute(attribute: Attribute, rules: BasketRules, degree: Degree, where: str) -> Iterator[Need]:
    purpose = f"{attribute.about} {where}".strip()
    own = Degree.OPTIONAL if attribute.optional or attribute.default else degree
    if attribute.series:
        yield _series(attribute.series, purpose, own)
    elif attribute.table:
        yield Need((attribute.table,), (attribute.key or "", attribute.column), purpose, own)
    elif attribute.values is None:
        yield Need(("reference", "instruments"), (attribute.column,), purpose, own)
    for name, each in ((attribute.key, degree), (attribute.default, min(degree, Degree.SOMETIMES))):
        if name and name in rules.attributes:
            yield from _of_attribute(rules.attributes[name], rules, each, where)
