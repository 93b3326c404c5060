"""The attributes that a rule declares, as they were known on a date."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from indexsmith.actions import TYPES, Timeline
from indexsmith.days import Day
from indexsmith.exact import Ints, Labels, Num
from indexsmith.market.actions import Actions
from indexsmith.market.dated import Dated
from indexsmith.market.definitions import attribute_column
from indexsmith.market.instruments import Instruments
from indexsmith.market.table import EMPTY, TypedTable
from indexsmith.rulebook.attributes import Attribute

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


class _Values:
    """An attribute's values as plain arrays, and back in the type that formulas take. Row -1 is empty."""

    def __init__(self, attribute: Attribute) -> None:
        self._attribute = attribute
        self._names: list[str] = []
        self._empty = EMPTY[attribute_column(attribute).kind]

    def of_table(self, table: TypedTable | None) -> NDArray[Any]:
        column = self._attribute.column
        if table is None:
            return self._ended([])
        is_text = self._attribute.kind == "text"
        return self._of_texts(table.labels(column)) if is_text else self._ended(table.values(column))

    def of_rule(self) -> NDArray[Any]:
        values = [value for _, value in self._attribute.values or ()]
        if self._attribute.kind == "text":
            return self._of_texts(Labels.of(value.strip() or None for value in values))
        return self._ended(values)

    def typed(self, values: NDArray[Any]) -> Any:
        kind = self._attribute.kind
        return Num(values) if kind == "number" else Labels(values, self._names) if kind == "text" else values

    def _of_texts(self, labels: Labels) -> NDArray[Any]:
        self._names += sorted(set(labels.names) - set(self._names))
        return self._ended(labels.recoded(self._names))

    def _ended(self, values: Any) -> NDArray[Any]:
        return np.append(np.asarray(values, self._empty.dtype), self._empty)


class ByInstrument:
    """The last value in `reference`, else that in `instruments`, of which `listed` has the column."""

    def __init__(
        self,
        attribute: Attribute,
        listed: TypedTable | None,
        reference: TypedTable | None,
        instruments: Instruments,
        actions: Actions,
        horizon: Day,
    ) -> None:
        self._attribute, self._actions, self._column = attribute, actions, _Values(attribute)
        rows = np.full(len(instruments), -1) if listed is None else instruments.rows
        self._fixed = self._column.of_table(listed)[rows]
        ids = days = np.zeros(0, np.int64)
        wanted = np.zeros(0, bool)
        if reference is not None:
            ids, days = instruments.numbers(reference.labels("id")), reference.days
            wanted = reference.given(attribute.column) & (ids >= 0) & (days <= horizon)
        self._dated = Dated(ids, days, wanted)
        self._ids = ids[self._dated.rows[1:]]
        self._values = self._column.of_table(reference)[self._dated.rows]

    def __call__(self, ids: Ints, days: Ints | Day) -> Any:
        if not len(self._ids):
            return self._column.typed(self._fixed[ids])
        found = self._dated.find(ids, days)
        result = self._column.typed(np.where(found > 0, self._values[found], self._fixed[ids]))
        if self._attribute.follows_splits:
            ratios = self._actions.issued_ratios(
                ids, np.where(found > 0, self._dated.days[found], days), days
            )
            return result if ratios is None else result * ratios
        return result

    def days_given(self, ids: Ints, days: Ints | Day) -> Ints:
        """The date of the value that holds on each day; NO_DAY if it has none."""
        return self._dated.days[self._dated.find(ids, days)]

    def changes(self) -> tuple[Ints, Ints]:
        """The instrument and date of each row of `reference` that does more than repeat the row before.

        After an action of that instrument, the same value is news too.
        """
        ids, days, values = self._ids, self._dated.days[1:], self._values[1:]
        repeats = (ids[1:] == ids[:-1]) & (values[1:] == values[:-1])
        actions = self._actions
        rows = actions.of_types(each.name for each in TYPES if not each.cash)
        for subjects in (actions.ids, actions.new_ids):
            repeats &= np.diff(Timeline(rows, subjects, actions.days).passed(ids, days)) == 0
        news = np.append(True, ~repeats)[: len(ids)]
        return ids[news], days[news]


def by_key(attribute: Attribute, table: TypedTable | None, horizon: Day) -> Lookup:
    """The last value for a text, such as a country, in a table."""
    column = _Values(attribute)
    values = column.of_table(table)
    if table is None:
        return lambda keys, days: column.typed(values[np.full(keys.codes.shape, -1)])
    own = table.labels(attribute.key or "")
    dated = Dated(own.codes, table.days, table.given(attribute.column) & (table.days <= horizon))
    return lambda keys, days: column.typed(values[dated.rows[dated.find(keys.recoded(own.names), days)]])


def by_key_in_rule(attribute: Attribute) -> Lookup:
    """The value that the rule itself gives for a text."""
    column, names = _Values(attribute), [key for key, _ in attribute.values or ()]
    values = column.of_rule()

    def lookup(keys: Labels, days: Ints | Day) -> Any:
        return column.typed(values[np.broadcast_arrays(keys.recoded(names), days)[0]])

    return lookup
