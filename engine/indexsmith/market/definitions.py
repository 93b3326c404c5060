"""The tables of market data and their columns. Reading, checking and storing all follow from these."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cache
from typing import Literal, NamedTuple, TypeAlias

from indexsmith.actions import ACTIONS
from indexsmith.rulebook.attributes import Attribute
from indexsmith.rulebook.data_use import DataUse

Kind: TypeAlias = Literal["dates", "numbers", "texts", "flags", "times"]

Part: TypeAlias = Attribute | str | None
"""What only some indices read of a table: an attribute, or a further column of `prices`."""

LARGEST = 1e30
"""No figure of a market is larger, and products of a few such numbers still fit in a float."""

DECISIONS = {
    "replace": (("id", "new_id"), ()),
    "remove": (("id",), ("new_id",)),
    "exclude": (("id",), ("until",)),
    "disruption": ((), ("until",)),
}
"""Each kind of decision, with the columns that it must fill and the others that mean something for it."""

OPTION_TYPES = ("call", "put")


class Range(NamedTuple):
    """The numbers that a column may hold. Both ends are allowed."""

    least: float = -LARGEST
    most: float = LARGEST


POSITIVE = Range(1 / LARGEST)
NOT_NEGATIVE = Range(0)


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    required: bool = False
    """The table must have it."""
    filled: bool = False
    """Every row must have a value in it."""
    range: Range = field(default_factory=Range)
    choices: tuple[str, ...] = ()
    """The words that it may hold, in any letter case."""
    initials: bool = False
    """The first letter of a choice may stand for it."""
    refers_to: str = ""
    """What its texts name: `instrument`, `currency`, `universe`, `series`, `index` or `variant`."""


@dataclass(frozen=True)
class TableDefinition:
    name: str
    columns: tuple[Column, ...]
    unique: tuple[str, ...] = ()
    """Rows that agree in these columns must not contradict each other."""
    subject: str = "id"
    """The column that says what a row is about."""
    date: str = "date"
    """The column that dates a row. The row is known from that day's close, unless it is `announced`."""
    known_ahead: bool = False
    """Its rows come the evening before their date."""
    selector: str = ""
    """An index reads only the rows for which its rules name the text in this column."""
    period: tuple[str, str] | None = None
    """Two columns, of which the second must not lie before the first."""
    skips_unknown_ids: bool = False
    """It may cover more instruments than `instruments` does. Such rows are left out with a warning."""
    part: Part = None

    def column(self, name: str) -> Column | None:
        return next((column for column in self.columns if column.name == name), None)


def _key(name: str, kind: Kind = "texts", refers_to: str = "") -> Column:
    return Column(name, kind, required=True, filled=True, refers_to=refers_to)


def _number(name: str, allowed: Range, *, required: bool = False, filled: bool = False) -> Column:
    return Column(name, "numbers", required or filled, filled, allowed)


def _option_table(name: str, when: Column, *prices: str, is_log: bool = True) -> TableDefinition:
    contract = (
        _key("underlying", refers_to="series"),
        Column("type", "texts", required=True, filled=True, choices=OPTION_TYPES, initials=True),
        _key("expiry", "dates"),
        _number("strike", POSITIVE, filled=True),
    )
    unique = () if is_log else (when.name, *(column.name for column in contract))
    columns = (when, *contract, *(_number(price, NOT_NEGATIVE) for price in prices))
    return TableDefinition(name, columns, unique, subject="underlying", date=when.name)


_DATE, _ID, _INDEX = (
    _key("date", "dates"),
    _key("id", refers_to="instrument"),
    _key("index", "texts", "index"),
)
_NEW_ID = Column("new_id", "texts", refers_to="instrument")

_DEFINITIONS = (
    TableDefinition(
        "instruments",
        (
            _key("id"),
            Column("currency", "texts", filled=True, refers_to="currency"),
            Column("name", "texts"),
            Column("exchange", "texts"),
            Column("sector", "texts"),
            Column("country", "texts"),
        ),
        unique=("id",),
    ),
    TableDefinition(
        "prices",
        (_DATE, _ID, _number("close", POSITIVE, required=True)),
        unique=("date", "id"),
        skips_unknown_ids=True,
    ),
    TableDefinition("reference", (_DATE, _ID), unique=("date", "id"), skips_unknown_ids=True),
    TableDefinition(
        "actions",
        (
            _key("ex_date", "dates"),
            _ID,
            Column("type", "texts", required=True, filled=True, choices=ACTIONS),
            _number("amount", NOT_NEGATIVE),
            _number("new_shares", NOT_NEGATIVE),
            _number("old_shares", NOT_NEGATIVE),
            _number("price", NOT_NEGATIVE),
            _NEW_ID,
            Column("currency", "texts", refers_to="currency"),
            _number("dividend_disadvantage", NOT_NEGATIVE),
            Column("announced", "dates"),
        ),
        date="ex_date",
        known_ahead=True,
    ),
    TableDefinition(
        "members",
        (_key("universe", refers_to="universe"), _ID, Column("from", "dates"), Column("to", "dates")),
        selector="universe",
        period=("from", "to"),
    ),
    TableDefinition(
        "series",
        (_DATE, _key("id", refers_to="series"), _number("value", Range(), required=True)),
        unique=("date", "id"),
        selector="id",
    ),
    TableDefinition(
        "fx",
        (_DATE, _key("currency", refers_to="currency"), _number("rate", POSITIVE, required=True)),
        unique=("date", "currency"),
        subject="currency",
        selector="currency",
    ),
    TableDefinition(
        "decisions",
        (
            _DATE,
            _INDEX,
            Column("decision", "texts", required=True, filled=True, choices=tuple(DECISIONS)),
            _key("by"),
            _key("reason"),
            Column("id", "texts", refers_to="instrument"),
            _NEW_ID,
            Column("until", "dates"),
        ),
        known_ahead=True,
        selector="index",
        period=("date", "until"),
    ),
    TableDefinition(
        "dividend_forecasts",
        (_DATE, _ID, _key("ex_date", "dates"), _number("amount", NOT_NEGATIVE, filled=True)),
    ),
    TableDefinition(
        "forwards",
        (
            _DATE,
            _key("currency", refers_to="currency"),
            _key("tenor"),
            _number("rate", POSITIVE, required=True),
        ),
        unique=("date", "currency", "tenor"),
        subject="currency",
    ),
    TableDefinition("futures", (_key("chain"), _key("id"), _key("expiry", "dates")), unique=("id",)),
    TableDefinition(
        "group_weights",
        (_DATE, _key("name"), _key("group"), _number("weight", Range(), filled=True)),
        unique=("date", "name", "group"),
        subject="name",
    ),
    TableDefinition(
        "covariances",
        (_DATE, _ID, _key("other_id", refers_to="instrument"), _number("covariance", Range(), filled=True)),
        unique=("date", "id", "other_id"),
        skips_unknown_ids=True,
    ),
    _option_table("options", _DATE, "price", "inclusion_price", is_log=False),
    _option_table("option_means", _DATE, "bid", "ask"),
    _option_table("option_quotes", _key("time", "times"), "bid", "ask"),
    TableDefinition(
        "suspensions",
        (_key("id", refers_to="series"), _key("from", "times"), Column("to", "times", required=True)),
        date="from",
        period=("from", "to"),
    ),
    TableDefinition(
        "resets",
        (
            _DATE,
            _key("time", "times"),
            _INDEX,
            _key("variant", refers_to="variant"),
            _key("input"),
            _number("value", Range(), filled=True),
            Column("cancelled", "flags"),
        ),
        subject="index",
        selector="index",
    ),
)

TABLES = {definition.name: definition for definition in _DEFINITIONS}

KEY_COLUMNS = {name: tuple(c.name for c in each.columns if c.required) for name, each in TABLES.items()}
"""The columns that every file of a table has, and by which its header is known."""

_KINDS: dict[str, Kind] = {"number": "numbers", "text": "texts", "condition": "flags", "date": "dates"}


def definitions_for(use: DataUse) -> list[TableDefinition]:
    """What some series read, with `instruments` first. An attribute is defined apart from its table."""
    found = [definition for name, definition in TABLES.items() if name in use.tables]
    found += map(_of_price_column, sorted(use.price_columns))
    return found + [each for a in sorted(use.attributes, key=repr) for each in _of_attribute(a)]


def attribute_column(attribute: Attribute) -> Column:
    least = -LARGEST if attribute.least is None else attribute.least
    most = LARGEST if attribute.most is None else attribute.most
    return Column(attribute.column, _KINDS[attribute.kind], range=Range(least, most))


@cache
def _of_price_column(name: str) -> TableDefinition:
    return replace(TABLES["prices"], columns=(_DATE, _ID, _number(name, NOT_NEGATIVE)), part=name)


@cache
def _of_attribute(attribute: Attribute) -> tuple[TableDefinition, ...]:
    column = attribute_column(attribute)
    if not attribute.key:
        return (
            replace(TABLES["instruments"], columns=(_key("id"), column), part=attribute),
            replace(TABLES["reference"], columns=(_DATE, _ID, column), part=attribute),
        )
    if not attribute.table:
        return ()
    columns = (Column("date", "dates"), _key(attribute.key), column)
    unique = ("date", attribute.key)
    return (TableDefinition(attribute.table, columns, unique, subject=attribute.key, part=attribute),)
