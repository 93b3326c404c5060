"""The data that a series needs or can use, worked out from its rules alone."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, fields, is_dataclass, replace
from enum import IntEnum
from typing import Any

from indexsmith.calendar import Duration
from indexsmith.days import LAST_DAY, NO_DAY, Day, iso
from indexsmith.language import TRAILING, Expression
from indexsmith.language.syntax import Binary, Call, Choice, Name, Node, bare, children, constants, walk
from indexsmith.rulebook.attributes import Attribute
from indexsmith.rulebook.basket.adjustments import Treatment
from indexsmith.rulebook.basket.changes import Change
from indexsmith.rulebook.basket.optimisation import Optimisation
from indexsmith.rulebook.basket.rules import BasketRules
from indexsmith.rulebook.derived import DerivedRules
from indexsmith.rulebook.derived_vocabulary import NEEDED_COLUMNS, OPTIONAL_TABLES
from indexsmith.rulebook.methodology import Series
from indexsmith.rulebook.rules import Rules

_TABLES = {
    "series": "The series that the formulas pick, such as the prices of futures contracts.",
    "fx": "The spot rates of the currencies that the formulas pick.",
    "forwards": "The forward rates of the currencies that the formulas pick.",
    "futures": "The contracts of each chain of futures, with their expiries.",
    "options": "The listed options and their closes.",
    "option_quotes": "The best quotes of options, where no inclusion price is given.",
    "option_means": "The mean quotes of options, where no inclusion price is given.",
    "suspensions": "The times at which trading was suspended.",
    "resets": "The ticks at which the index was reset during a day.",
}


class Necessity(IntEnum):
    OPTIONAL = 0
    """The index can be calculated without it."""
    SOMETIMES = 1
    """Only some days or events ask for it, such as one branch of an `if`."""
    NEEDED = 2

    def __str__(self) -> str:
        return ("optional", "at times", "needed")[self]


@dataclass(frozen=True)
class Requirement:
    """Some columns or rows of a table, or another index."""

    tables: tuple[str, ...]
    """Any one of them will do. There is none for another index."""
    columns: tuple[str, ...]
    purpose: str
    """One sentence or more."""
    degree: Necessity = Necessity.NEEDED
    rows: tuple[str, str] | None = None
    """A column, and the text that the wanted rows have in it."""
    index: tuple[str, str] | None = None
    """The id and variant of another index."""
    other_column: str = ""
    """It will do in place of the one in `columns`."""
    since: Day = NO_DAY
    until: Day = LAST_DAY
    """It is asked for from `since`, and before `until`."""

    @property
    def optional(self) -> bool:
        return self.degree is Necessity.OPTIONAL

    @property
    def what(self) -> str:
        """In words, with names between backticks."""
        if self.index:
            return f"the index `{self.index[0]}`" + f", variant `{self.index[1]}`" * bool(self.index[1])
        tables = " or ".join(f"`{table}`" for table in self.tables)
        if self.rows:
            return f"the {self.rows[0].replace('universe', 'list')} `{self.rows[1]}` in {tables}"
        if not self.columns:
            return f"the table {tables}"
        other = f" or `{self.other_column}`" if self.other_column else ""
        return f"{', '.join(f'`{column}`' for column in self.columns)}{other} in {tables}"

    @property
    def when(self) -> str:
        """The degree in words, with the dates if the need begins or ends."""
        since = f" from {iso(self.since)}" if self.since != NO_DAY else ""
        return f"{self.degree}{since}{f' before {iso(self.until)}' if self.until != LAST_DAY else ''}"


def requirements_of(*series: Series) -> list[Requirement]:
    """What any of the series needs or can use under any version of its rules: each once, the needed first."""
    found: dict[str, Requirement] = {}
    for one in series:
        for start, rules in zip(one.starts, one.versions, strict=True):
            always = Requirement((), (), "", since=start, until=one.next_amendment(start))
            if isinstance(rules, BasketRules):
                listed = _of_basket(rules, always, one.currency)
            else:
                listed = _of_derived(rules, always)
            for need in listed:
                found[need.what] = _joined(found.get(need.what, need), need)
    return sorted(found.values(), key=lambda need: -need.degree)


def look_back(rules: Rules) -> set[Duration]:
    """The windows over which a basket's rules look back on closes."""
    if not isinstance(rules, BasketRules):
        return set()
    calls = (node for each in rules.expressions for node in walk(each.tree) if isinstance(node, Call))
    arguments = (each for call in calls if call.name in TRAILING for each in call.arguments)
    values = [value for argument in arguments for value in constants(argument) or ()]
    if isinstance(rules.weighting.by, Optimisation):
        values.append(rules.weighting.by.window)
    return {value for value in values if isinstance(value, Duration)}


def _joined(first: Requirement, second: Requirement) -> Requirement:
    if first.degree != second.degree:
        return max(first, second, key=lambda need: need.degree)
    return replace(first, since=min(first.since, second.since), until=max(first.until, second.until))


def _at_most(use: Requirement, degree: Necessity) -> Requirement:
    return replace(use, degree=min(use.degree, degree))


def _for(use: Requirement, table: str, columns: tuple[str, ...], about: str, **more: Any) -> Requirement:
    """A use, which says only how surely, when and where something is asked for, with what is asked for."""
    purpose = f"{about} {use.purpose}".strip()
    return replace(use, **{"tables": (table,), "columns": columns, "purpose": purpose, **more})


class _Uses:
    """The names, functions and parent lists that formulas ask for.

    `branch` is the most that a branch of an `if` can need.
    """

    def __init__(self, always: Requirement, branch: Necessity, **parts: Any) -> None:
        self._branch = branch
        self._uses: dict[tuple[str, str], Requirement] = {}
        self._parts: dict[tuple[str, str], dict[str, None]] = {}
        for part, rule in parts.items():
            for expression, use in _formulas(rule, always):
                for key, each in self._asked(expression.tree, use):
                    self._uses[key] = _joined(self._uses.get(key, each), each)
                    self._parts.setdefault(key, {})[f"the {part}"] = None

    def of(self, kind: str) -> dict[str, Requirement]:
        found = {}
        for key in (key for key in self._uses if key[0] == kind):
            *others, last = self._parts[key]
            where = f"Used in {', '.join(others)}{' and ' * bool(others)}{last}."
            found[key[1]] = replace(self._uses[key], purpose=where)
        return found

    def _asked(self, node: Node, use: Requirement) -> Iterator[tuple[tuple[str, str], Requirement]]:
        parts = [(child, use) for child in children(node)]
        match node:
            case Name():
                yield ("name", node.name), use
            case Choice():
                parts = [(node.condition, use), *self._branches(node, use)]
            case Binary(operator="otherwise"):
                parts = [
                    (node.left, _at_most(use, Necessity.OPTIONAL)),
                    (node.right, _at_most(use, Necessity.SOMETIMES)),
                ]
            case Call(name="known"):
                parts = [(node.arguments[0], _at_most(use, Necessity.SOMETIMES))]
            case Call():
                yield ("function", node.name), use
                if node.name == "member_of":
                    yield from ((("list", name), use) for name in constants(node.arguments[0]) or ())
        for child, each in parts:
            if each.since < each.until:
                yield from self._asked(child, each)

    def _branches(self, choice: Choice, use: Requirement) -> list[tuple[Node, Requirement]]:
        if fixed := constants(choice.condition):
            return [(choice.then if fixed[0] else choice.otherwise, use)]
        match bare(choice.condition):
            case Binary("<" | "<=" | ">" | ">=" as sign, Name("date"), right) if days := constants(right):
                turn = days[0] + (sign in ("<=", ">"))
                spans = [replace(use, until=min(use.until, turn)), replace(use, since=max(use.since, turn))]
                return list(
                    zip((choice.then, choice.otherwise), spans[:: 1 if "<" in sign else -1], strict=True)
                )
        return [(branch, _at_most(use, self._branch)) for branch in (choice.then, choice.otherwise)]


def _formulas(rule: Any, use: Requirement) -> Iterator[tuple[Expression, Requirement]]:
    if isinstance(rule, Expression):
        yield rule, use
    elif isinstance(rule, tuple | dict):
        for item in rule.values() if isinstance(rule, dict) else rule:
            yield from _formulas(item, use)
    elif is_dataclass(rule) and not (isinstance(rule, Treatment) and rule.applies.constant is False):
        on_event = isinstance(rule, Treatment) or (isinstance(rule, Change) and rule.after)
        for part in fields(rule):
            rare = on_event or part.name in ("initial", "ties", "fallback_by")
            yield from _formulas(
                getattr(rule, part.name), _at_most(use, Necessity.SOMETIMES) if rare else use
            )


def _series(use: Requirement, name: str, about: str) -> Requirement:
    return _for(use, "series", ("date", "id", "value"), about, rows=("id", name))


def _list(use: Requirement, name: str) -> Requirement:
    return _for(use, "members", ("universe", "id"), "A parent list.", rows=("universe", name))


def _of_derived(rules: Rules, always: Requirement) -> Iterator[Requirement]:
    assert isinstance(rules, DerivedRules)
    # Over a history a recurrence takes every branch.
    uses = _Uses(
        always, Necessity.NEEDED, level=rules.level, state=dict(rules.state), triggers=rules.triggers
    )
    used = uses.of("name")
    for name, source in rules.inputs.items():
        about = str(rules.document["inputs"][name].get("about", ""))
        if source.index:
            yield _for(used.get(name, always), "", (), about, tables=(), index=(source.index, source.variant))
        elif source.series and name in used:
            yield _series(used[name], source.series, about)
        elif source.weights and name in used:
            columns = ("date", "name", "group", "weight")
            yield _for(used[name], "group_weights", columns, about, rows=("name", source.weights))
        elif source.futures and name in used:
            yield _for(
                used[name], "futures", ("chain", "id", "expiry"), about, rows=("chain", source.futures)
            )
    called, optional = uses.of("function"), _at_most(always, Necessity.OPTIONAL)
    tables: dict[str, tuple[Requirement, tuple[str, ...]]] = {}
    for name, use in called.items():
        for table, needed in NEEDED_COLUMNS.get(name, {}).items():
            first, earlier = tables.get(table, (use, ()))
            tables[table] = first, tuple(dict.fromkeys([*earlier, *needed]))
    yield from (_for(use, table, columns, _TABLES[table]) for table, (use, columns) in tables.items())
    extras = [table for name in called for table in OPTIONAL_TABLES.get(name, ())]
    if any(t.before_level and t.when and t.when.names & {"level", *rules.inputs} for t in rules.triggers):
        extras.append("resets")
    yield from (_for(optional, table, (), _TABLES[table]) for table in extras)


def _of_basket(rules: BasketRules, always: Requirement, currency: str) -> Iterator[Requirement]:
    uses = _Uses(
        always,
        Necessity.SOMETIMES,
        selection=rules.selection,
        weights=rules.weighting,
        level=(rules.level, rules.weight, rules.F, rules.A),
        chaining=rules.chaining,
        adjustments=rules.adjustments,
        changes=rules.changes,
        schedule=rules.sessions_of,
    )
    optional, called = _at_most(always, Necessity.OPTIONAL), uses.of("function")
    yield _for(always, "instruments", ("id", "currency"), "The instruments and their listing currencies.")
    yield _for(always, "prices", ("date", "id", "close"), "The unadjusted closes.")
    yield from (_list(use, name) for name, use in uses.of("list").items())
    for name in sorted(rules.followed_lists):
        yield _list(replace(always, purpose="Used in the changes."), name)
    for index in rules.parents:
        yield _for(always, "", (), "The formulas read its members or weights.", tables=(), index=(index, ""))
    for name, use in uses.of("name").items():
        if name in rules.attributes:
            yield from _of_attribute(rules.attributes[name], rules, use)
        elif name == "volume":
            yield _for(use, "prices", (name,), "The shares traded each day.")
        elif name == "turnover":
            about = "The value traded each day, or else the shares traded."
            yield _for(use, "prices", (name,), about, other_column="volume")
    if use_of_covariances := called.get("given_covariance"):
        needed = replace(use_of_covariances, degree=Necessity.NEEDED)
        yield _for(needed, "covariances", ("date", "id", "other_id", "covariance"), "The risk model.")
    if use_of_forecasts := called.get("forecast_dividends"):
        columns = ("date", "id", "ex_date", "amount")
        yield _for(use_of_forecasts, "dividend_forecasts", columns, "The expected dividends.")
    yield _for(
        called.get("sum_actions", optional), "actions", ("ex_date", "id", "type"), "The corporate actions."
    )
    converts = called.get("in_currency", optional) if currency == rules.currency else always
    yield _for(converts, "fx", ("date", "currency", "rate"), "The rates of other currencies.")
    decided = ("date", "index", "decision", "by", "reason")
    yield _for(optional, "decisions", decided, "A committee's decisions, with who and why.")


def _of_attribute(attribute: Attribute, rules: BasketRules, use: Requirement) -> Iterator[Requirement]:
    own = _at_most(use, Necessity.OPTIONAL) if attribute.optional or attribute.default else use
    if attribute.series:
        yield _series(own, attribute.series, attribute.about)
    elif attribute.table:
        yield _for(own, attribute.table, (attribute.key or "", attribute.column), attribute.about)
    elif attribute.values is None:
        yield _for(own, "", (attribute.column,), attribute.about, tables=("reference", "instruments"))
    for name, each in ((attribute.key, use), (attribute.default, _at_most(use, Necessity.SOMETIMES))):
        if name and name in rules.attributes:
            yield from _of_attribute(rules.attributes[name], rules, each)
