"""The attributes that a rule declares, as they were known on a date."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from indexsmith.days import NO_DAY, Day, iso
from indexsmith.exact import Flags, Ints, Labels, Num
from indexsmith.market.columns import LARGEST, Dated, full_dates, full_labels, refuse
from indexsmith.readers.table import Table
from indexsmith.rulebook.attributes import Attribute

if TYPE_CHECKING:
    from indexsmith.market.market import Market

_EMPTY: dict[str, Any] = {
    "number": np.float64(np.nan),
    "text": np.int32(-1),
    "condition": np.int8(-1),
    "date": np.int32(NO_DAY),
}

Lookup: TypeAlias = Callable[[Any, Ints | Day], Any]
"""From instruments, or from the texts of a key, and days to an attribute's values."""


def source_of(attribute: Attribute) -> str:
    """Where the data gives an attribute, in words."""
    if attribute.series:
        return f"the id `{attribute.series}` of the table `series`"
    if attribute.values is not None:
        return f"`data.{attribute.name}.values` in the rule, by `{attribute.key}`"
    if attribute.table:
        return f"the column `{attribute.column}` of the table `{attribute.table}`, by `{attribute.key}`"
    return f"the column `{attribute.column}` of `reference` or `instruments`"


class _Column:
    """One column's values in the attribute's type. Row -1 is empty."""

    def __init__(self, attribute: Attribute, names: list[str]) -> None:
        self._attribute, self._names = attribute, names
        self.empty = _EMPTY[attribute.kind]

    def read(self, table: Table | None, subject: Callable[[int], str]) -> NDArray[Any]:
        attribute, column = self._attribute, self._attribute.column
        if table is None or not table.has(column):
            return np.full(len(table or ()) + 1, self.empty)
        values: NDArray[Any]
        if attribute.kind == "text":
            labels = Labels(*table.texts(column))
            self._names += sorted(set(labels.names) - set(self._names))
            values = labels.recoded(self._names)
        elif attribute.kind == "number":
            values = table.numbers(column)
            least = -LARGEST if attribute.least is None else attribute.least
            most = LARGEST if attribute.most is None else attribute.most
            limits = [
                f"{word} {x:g}" for word, x in (("at least", least), ("at most", most)) if abs(x) < LARGEST
            ]
            remedy = f"It must be {' and '.join(limits) or 'of a sensible size'}."
            refuse(
                table, (values < least) | (values > most), lambda n: f"{subject(n)} is {values[n]:g}", remedy
            )
        else:
            values = table.flags(column) if attribute.kind == "condition" else table.dates(column)
        return np.append(values, self.empty)

    def given(self, values: NDArray[Any]) -> Flags:
        given: Flags = ~np.isnan(values) if self._attribute.kind == "number" else values != self.empty
        return given

    def typed(self, values: NDArray[Any]) -> Any:
        kind = self._attribute.kind
        return Num(values) if kind == "number" else Labels(values, self._names) if kind == "text" else values


def by_instrument(market: Market, attribute: Attribute) -> Lookup:
    """The last value in `reference`, else that in `instruments`."""
    instruments, table, column = market.instruments, market.tables.get("reference"), _Column(attribute, [])
    listed = column.read(instruments.table, lambda row: f"`{attribute.column}`")[instruments.rows]
    if table is None or not table.has(attribute.column):
        return lambda ids, days: column.typed(listed[ids])
    labels, dates = full_labels(table, "id"), full_dates(table, "date")
    market.warn(instruments.strangers(table, labels))

    def subject(row: int) -> str:
        return f"`{attribute.column}` of {labels.names[labels.codes[row]]} on {iso(dates[row])}"

    numbers, values = labels.recoded(instruments.ids), column.read(table, subject)
    wanted = column.given(values[:-1]) & (numbers >= 0) & (dates <= market.horizon)
    dated = Dated(table, numbers, dates, values, wanted, subject)
    values = values[dated.rows]

    def lookup(ids: Ints, days: Ints | Day) -> Any:
        found = dated.find(ids, days)
        result = column.typed(np.where(found > 0, values[found], listed[ids]))
        if attribute.follows_splits:
            ratios = market.actions.issued_ratios(ids, np.where(found > 0, dated.days[found], days), days)
            return result if ratios is None else result * ratios
        return result

    return lookup


def by_key(market: Market, attribute: Attribute) -> Lookup:
    """The last value for a text, such as a country, in a table or in the rule itself."""
    key, column = attribute.key or "", _Column(attribute, [])
    table = market.tables.get(attribute.table) if attribute.table else _inline(attribute)
    if table is None:
        return lambda keys, days: column.typed(np.full(keys.codes.shape, column.empty))
    labels = full_labels(table, key)
    dates = full_dates(table, "date") if table.has("date") else np.full(len(table), NO_DAY + 1)

    def subject(row: int) -> str:
        return f"`{attribute.column}` for {labels.names[labels.codes[row]]}"

    values = column.read(table, subject)
    dated = Dated(
        table, labels.codes, dates, values, column.given(values[:-1]) & (dates <= market.horizon), subject
    )
    return lambda keys, days: column.typed(values[dated.rows[dated.find(keys.recoded(labels.names), days)]])


def _inline(attribute: Attribute) -> Table:
    pairs = attribute.values or ()
    plain: dict[str, Callable[[Any], Any]] = {"number": float, "date": iso}
    values = [plain.get(attribute.kind, lambda value: value)(value) for _, value in pairs]
    return Table.from_columns(
        attribute.name, {attribute.key or "": [key for key, _ in pairs], attribute.column: values}
    )
