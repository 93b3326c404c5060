"""All the data of a calculation. Each table is read, checked and indexed once, when it is first needed."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from functools import cached_property
from typing import Any, TypeVar

from indexsmith.days import LAST_DAY, Day
from indexsmith.errors import DataError, Fault, Location
from indexsmith.market import attributes
from indexsmith.market.actions import Actions
from indexsmith.market.closes import Closes
from indexsmith.market.currencies import Rates
from indexsmith.market.instruments import Instruments
from indexsmith.market.lists import Decision, Universe, misspelt, read_decisions
from indexsmith.market.prices import Prices
from indexsmith.market.series import History, read_history
from indexsmith.readers.table import Table, Tables
from indexsmith.rulebook.attributes import Attribute

_Kept = TypeVar("_Kept")


class Market:
    """What `tables` say, as it was known at the close of `horizon`. After it, time stands still.

    Up to `ahead`, decisions and the actions that have no day of announcement are known too: they come
    the evening before.
    """

    def __init__(self, tables: Tables, horizon: Day = LAST_DAY, ahead: Day | None = None) -> None:
        self.tables, self.horizon, self.ahead = tables, horizon, horizon if ahead is None else ahead
        self.rates = Rates(tables, horizon)
        self.warnings: list[Fault] = []
        """What was suspect in the tables that have been read so far."""
        self._kept: dict[Hashable, Any] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Market, (self.tables, self.horizon, self.ahead)

    def warn(self, faults: Iterable[Fault]) -> None:
        self.warnings += [fault for fault in faults if fault not in self.warnings]

    def kept(self, key: Hashable, make: Callable[[], _Kept]) -> _Kept:
        """Something worked out from the data, made once for each key."""
        if key not in self._kept:
            self._kept[key] = make()
        kept: _Kept = self._kept[key]
        return kept

    def require(self, name: str) -> Table:
        if (table := self.tables.get(name)) is None:
            remedy = f"Add `{name}.csv`. `indexsmith check --data` lists what each rule needs."
            raise DataError(f"there is no table `{name}`.", remedy, Location(self.tables.origin))
        return table

    @cached_property
    def instruments(self) -> Instruments:
        return Instruments(self.require("instruments"))

    @cached_property
    def actions(self) -> Actions:
        actions = Actions(self.tables.get("actions"), self.instruments, self.horizon, self.ahead)
        self.warn(actions.warnings)
        return actions

    @cached_property
    def closes(self) -> Closes:
        closes = Closes(self.require("prices"), self.instruments, self.horizon)
        self.warn(closes.warnings)
        return closes

    @cached_property
    def prices(self) -> Prices:
        return Prices(self.closes, self.instruments, self.actions, self.rates, self.horizon)

    def attribute(self, attribute: Attribute) -> attributes.Lookup:
        make = attributes.by_key if attribute.key else attributes.by_instrument
        return self.kept(attribute, lambda: make(self, attribute))

    def series(self, name: str) -> History:
        tables = self.tables
        return self.kept(
            ("series", name), lambda: read_history(tables.get("series"), name, self.horizon, tables.origin)
        )

    def universe(self, name: str) -> Universe:
        return self.kept(
            ("list", name), lambda: Universe(self.require("members"), name, self.instruments, self.actions)
        )

    def decisions(self, index: str) -> list[Decision]:
        table = self.tables.get("decisions")
        every = self.kept("decisions", lambda: read_decisions(table, self.instruments, self.ahead))
        self.warn(self.kept(("misspelt", index), lambda: misspelt(every, index, self.tables.origin)))
        return [decision for decision in every if decision.index == index]
