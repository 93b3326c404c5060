"""All the data of a calculation, complete and checked. `checks.load_market` makes it."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from functools import cached_property
from typing import Any, TypeAlias, TypeVar

from indexsmith.days import LAST_DAY, Day
from indexsmith.errors import DataError, Location
from indexsmith.market import attributes
from indexsmith.market.actions import Actions
from indexsmith.market.closes import Closes
from indexsmith.market.covariances import Covariances
from indexsmith.market.currencies import Rates
from indexsmith.market.definitions import TABLES, Part
from indexsmith.market.forecasts import Forecasts
from indexsmith.market.instruments import Instruments
from indexsmith.market.lists import Decision, Universe, decisions_of
from indexsmith.market.prices import Prices
from indexsmith.market.series import History, history_of
from indexsmith.market.table import TypedTable
from indexsmith.rulebook.attributes import Attribute

TypedTables: TypeAlias = Mapping[tuple[str, Part], TypedTable | None]
"""Each table, or part of one, that the rules use. It is None if the data lacks it."""

_Cached = TypeVar("_Cached")


class Market:
    """What some tables say, as it was known at the close of `horizon`. After it, time stands still.

    Up to `ahead`, decisions and the actions that have no day of announcement are known too: they come
    the evening before. Each look-up sorts its rows once, when it is first used.
    """

    _rate_max_age = 10
    """For how many days a rate serves to convert the terms of an action, unless a rule says otherwise."""

    def __init__(
        self,
        origin: str,
        tables: TypedTables,
        closes: Closes | None,
        horizon: Day = LAST_DAY,
        ahead: Day | None = None,
    ) -> None:
        self.origin, self.horizon, self.ahead = origin, horizon, horizon if ahead is None else ahead
        self._tables, self._closes = tables, closes
        self._cache: dict[Hashable, Any] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Market, (self.origin, self._tables, self._closes, self.horizon, self.ahead)

    def at(self, horizon: Day, ahead: Day | None = None) -> Market:
        """The same data, as it was known at another close."""
        return Market(self.origin, self._tables, self._closes, horizon, ahead)

    def with_rate_max_age(self, days: int) -> Market:
        """The same market, in which the terms of actions are converted at rates of up to that age."""

        def make() -> Market:
            other = object.__new__(Market)
            vars(other).update(vars(self), _rate_max_age=days)
            vars(other).pop("prices", None)
            return other

        return self if days == self._rate_max_age else self.cached(("rate age", days), make)

    def cached(self, key: Hashable, make: Callable[[], _Cached]) -> _Cached:
        """Something worked out from the data, made once for each key."""
        if key not in self._cache:
            self._cache[key] = make()
        cached: _Cached = self._cache[key]
        return cached

    def table(self, name: str, part: Part = None) -> TypedTable | None:
        """None if the data lacks it. Rows after the horizon are among its rows."""
        if (name, part) not in self._tables:
            raise KeyError(f"`{name}` ({part or 'whole'}) was not loaded: rulebook.data_use must name it")
        return self._tables[name, part]

    def table_or_empty(self, name: str) -> TypedTable:
        table = self.table(name)
        return TypedTable(TABLES[name], self.origin) if table is None else table

    def require(self, name: str) -> TypedTable:
        if (table := self.table(name)) is None:
            raise self._absent(name)
        return table

    def _absent(self, name: str) -> DataError:
        remedy = f"Add `{name}.csv`. `indexsmith check --data` lists what each rule needs."
        return DataError(f"there is no table `{name}`.", remedy, Location(self.origin))

    @cached_property
    def instruments(self) -> Instruments:
        return Instruments(self.require("instruments"))

    @cached_property
    def actions(self) -> Actions:
        return Actions(self.table_or_empty("actions"), self.instruments, self.horizon, self.ahead)

    @cached_property
    def rates(self) -> Rates:
        table = self._tables.get(("fx", None))
        return Rates(TypedTable(TABLES["fx"], self.origin) if table is None else table, self.horizon)

    @property
    def has_closes(self) -> bool:
        return self._closes is not None and len(self._closes.until(self.horizon).days) > 1

    @cached_property
    def closes(self) -> Closes:
        self.require("instruments")
        if self._closes is None:
            raise self._absent("prices")
        if not self.has_closes:
            remedy = "Fill the table, check its ids against `instruments`, or choose a later date."
            raise DataError("there are no prices.", remedy, Location(self._closes.table.file))
        return self._closes.until(self.horizon)

    @cached_property
    def prices(self) -> Prices:
        return Prices(
            self.closes, self.instruments, self.actions, self.rates, self.horizon, self._rate_max_age
        )

    @cached_property
    def forecasts(self) -> Forecasts:
        return Forecasts(self.require("dividend_forecasts"), self.instruments, self.horizon)

    @cached_property
    def covariances(self) -> Covariances:
        return Covariances(self.require("covariances"), self.instruments, self.horizon)

    def attribute(self, attribute: Attribute) -> attributes.Lookup:
        if attribute.values is not None:
            return self.cached(attribute, lambda: attributes.by_key_in_rule(attribute))
        if name := attribute.table:
            return self.cached(
                attribute, lambda: attributes.by_key(attribute, self.table(name, attribute), self.horizon)
            )
        return self.dated_attribute(attribute)

    def dated_attribute(self, attribute: Attribute) -> attributes.ByInstrument:
        """An attribute of each instrument, from `reference` or `instruments`."""

        def make() -> attributes.ByInstrument:
            listed, dated = self.table("instruments", attribute), self.table("reference", attribute)
            return attributes.ByInstrument(
                attribute, listed, dated, self.instruments, self.actions, self.horizon
            )

        return self.cached(attribute, make)

    def series(self, name: str) -> History:
        return self.cached(
            ("series", name), lambda: history_of(self.table_or_empty("series"), name, self.horizon)
        )

    def universe(self, name: str) -> Universe:
        return self.cached(
            ("list", name), lambda: Universe(self.require("members"), name, self.instruments, self.actions)
        )

    def decisions(self, index: str) -> list[Decision]:
        table = self.table("decisions")
        if table is None:
            return []
        return self.cached(
            ("decisions", index), lambda: decisions_of(table, index, self.instruments, self.ahead)
        )
