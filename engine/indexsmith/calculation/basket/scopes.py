"""The values behind the names of a basket's formulas."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from indexsmith.actions import type_mask
from indexsmith.calculation.basket.built_in_names import FACTS
from indexsmith.calculation.basket.context import Context
from indexsmith.calendar import Duration
from indexsmith.days import NO_DAY, Day, iso
from indexsmith.exact import Flags, Ints, Labels, Num, positions
from indexsmith.language import Scope, Thunk, Value
from indexsmith.language.operations import select
from indexsmith.language.scope import gaps_in
from indexsmith.market.attributes import source_of
from indexsmith.market.forecasts import Forecasts


def _texts(one_or_more: str | tuple[str, ...]) -> tuple[str, ...]:
    return (one_or_more,) if isinstance(one_or_more, str) else one_or_more


class Members(Scope):
    """Some instruments on a day. `days` may instead give each its own day, or be a column of many days."""

    def __init__(
        self,
        context: Context,
        ids: Ints,
        day: Day,
        values: Mapping[str, Value] = {},
        days: Ints | None = None,
    ) -> None:
        super().__init__(day, context.schedule)
        self.context: Context = context
        self.ids: Ints = ids
        self.size = len(ids)
        self.days: Ints | Day = day if days is None else days
        self._values = dict(values)

    def plus(self, **values: Value) -> Members:
        """The same scope with more names, or with other values for some."""
        scope = object.__new__(type(self))
        scope.__dict__.update(self.__dict__, _values=self._values | values)
        return scope

    def only(self, keep: Flags | Ints) -> Members:
        """Some of the instruments of a scope of one day, without the values that were given to it."""
        days = self.days[keep] if isinstance(self.days, np.ndarray) else None
        return Members(self.context, self.ids[keep], self.day, days=days)

    def get(self, name: str) -> Value:
        if name not in self._values:
            self._values[name] = self._find(name)
        return self._values[name]

    def _find(self, name: str) -> Value:
        return FACTS[name](self) if name in FACTS else self._attribute(name)

    def _attribute(self, name: str) -> Value:
        market, attribute = self.context.market, self.context.rules.attributes[name]
        if attribute.series:
            days = np.ravel(self.days).tolist()
            values = [self._last_of(attribute.series, attribute.max_age, day) for day in days]
            if np.ndim(self.days):
                return Num(np.reshape(values, np.shape(self.days)))
            return Num(np.array(values)).fractions()[0]
        value = market.attribute(attribute)(self.get(attribute.key) if attribute.key else self.ids, self.days)
        if not attribute.default:
            return value
        empty = gaps_in(value)
        return (
            self.get(attribute.default) if empty.all() else select(empty, self.get(attribute.default), value)
        )

    def _last_of(self, series: str, max_age: Duration | None, day: Day) -> float:
        market = self.context.market
        oldest = self.schedule.calendar.add(min(day, market.horizon), -max_age) if max_age else NO_DAY
        found = market.series(series).last(day)
        return found[1] if found and found[0] >= oldest else np.nan

    def subject(self, index: tuple[int, ...] | None) -> str:
        if index is None or not self.size:
            return f"on {iso(self.day)}"
        day = self.days
        if isinstance(day, np.ndarray):
            day = int(day[index[-1]] if day.ndim == 1 else day[index[0] if len(index) > 1 else 0, 0])
        return f"for {self.context.market.instruments.ids[self.ids[index[-1]]]} on {iso(day)}"

    def remedy(self, name: str, index: tuple[int, ...] | None) -> str:
        if attribute := self.context.rules.attributes.get(name):
            if not (attribute.key and index):
                return f"Give it in {source_of(attribute)}."
            keys = self.get(attribute.key)
            if key := Labels(np.atleast_2d(keys.codes)[-1, [index[-1]]], keys.names).tolist()[0]:
                return f"Give it in {source_of(attribute)}, for {key}."
            return f"Give it in {source_of(attribute)}, and give the instrument its `{attribute.key}`."
        if name in ("p", "price", "local_price", "new_price", "ex_price", "price_age", "log_return"):
            return "Add a close on or before that day to `prices`, or start later with --start and --level."
        return super().remedy(name, index)

    def at(self, day: Day) -> Members:
        return Members(replace(self.context, listed_on=None), self.ids, day)

    def over(self, value: Thunk, window: Duration) -> Num:
        calendar, closes = self.schedule.calendar, self.context.market.closes
        before = calendar.add(self.day, -window)
        days = closes.days[int(closes.rows(before)) + 1 : int(closes.rows(self.day)) + 1]
        if window.unit == "trading day":
            days = calendar.between(before + 1, self.day)
        daily = self.daily(days)
        numbers, lacking = value.tried(daily) if len(days) else (None, True)
        table = unknown = Num.full(1, np.nan)
        if numbers is not None:
            table = (
                Num.where(lacking, unknown, numbers) if isinstance(lacking, np.ndarray) else Num.of(numbers)
            )
        return table.spread((len(days), self.size)).rearranged(np.transpose)

    def daily(self, days: Ints) -> Members:
        """The same instruments on each of `days`."""
        return Members(self.context, self.ids, self.day, days=days[:, None])

    # The functions that rulebook.basket_vocabulary declares

    def member_of(self, lists: str | tuple[str, ...]) -> Flags:
        day = self.day if self.context.listed_on is None else self.context.listed_on
        found, horizon = np.zeros(self.size, bool), self.context.market.horizon
        if day > horizon:  # a change of a list is known at the close before it
            day = min(day, self.context.calendar.shift(horizon, 1))
        for name in _texts(lists):
            found |= self.context.market.universe(name).on(day)[self.ids]
        return found

    def converted(self, amounts: Value) -> Num:
        return self.context.convert(Num.of(amounts), self.ids, self.days)

    def in_currency(self, amounts: Value, currency: str) -> Num:
        context = self.context
        source, target = Labels.of([context.currency]), Labels.of([currency])
        return context.market.rates.convert(
            Num.of(amounts), source, target, self.days, context.rules.rate_max_age
        )

    def has_action(self, types: str | tuple[str, ...], window: Duration) -> Flags:
        actions = self.context.market.actions
        rows = self.context.market.kept(("actions", types), lambda: actions.of_types(_texts(types)))
        known = actions.known[rows]
        recent = rows[(self.schedule.calendar.add(self.day, -window) < known) & (known <= self.day)]
        return np.isin(self.ids, actions.ids[recent])

    def sum_actions(self, types: str | tuple[str, ...], value: Thunk, window: Duration) -> Num:
        actions = self.context.market.actions
        rows = actions.between(self.schedule.calendar.add(self.day, -window), self.day)
        rows = rows[type_mask(_texts(types))[actions.types[rows]]]
        found, ours = positions(self.ids, actions.ids[rows])
        if not ours.any():
            return Num.full(self.size, 0)
        terms = Terms(self.context, rows[ours], self.day)
        return Num.of(value.whole(terms)).spread((terms.size,)).totals(found[ours], self.size)

    def forecast_dividends(self, after: Day, until: Day) -> Num:
        market, name = self.context.market, "dividend_forecasts"
        forecasts = market.kept(
            name, lambda: Forecasts(market.require(name), market.instruments, market.horizon)
        )
        return forecasts.between(self.ids, self.day, after, until)

    def paid(self, types: str | tuple[str, ...]) -> Num:
        market, days = self.context.market, np.reshape(self.days, -1)
        rows = market.actions.between(self.context.calendar.shift(int(days[0]), -1), int(days[-1]))
        rows = rows[type_mask(_texts(types))[market.actions.types[rows]]]
        found, ours = positions(self.ids, market.actions.ids[rows])
        rows, cells = rows[ours], days.searchsorted(market.actions.days[rows[ours]]) * self.size + found[ours]
        amounts, ex_days = market.prices.term("amount", rows), market.actions.days[rows]
        ratios = market.actions.share_ratios(market.actions.ids[rows], ex_days - 1, days[cells // self.size])
        if ratios is not None:
            amounts = amounts / ratios  # for each share after a split of the same day, as `c` counts them
        table = amounts.totals(cells, len(days) * self.size)
        return self.converted(table.rearranged(lambda array: array.reshape(len(days), self.size)))


class Terms(Members):
    """Some rows of the actions, each on its ex-date."""

    def __init__(self, context: Context, rows: Ints, day: Day) -> None:
        actions = context.market.actions
        super().__init__(context, actions.ids[rows], day, days=actions.days[rows])
        self.rows = rows

    def _find(self, name: str) -> Value:
        market = self.context.market
        match name:
            case "ex_date":
                return self.days
            case "p":
                return self._close(self.days - 1)
            case "ex_price":
                return self._ex_price()
            case "new_price":
                return market.prices.spun_off(self.rows)
            case "new_shares" | "old_shares":
                return Num(market.actions.terms[name][self.rows])
            case "amount" | "subscription_price" | "dividend_disadvantage":
                return market.prices.term(name.removeprefix("subscription_"), self.rows)
        return super()._find(name)

    def _close(self, days: Ints | Day) -> Num:
        prices, places = self.context.market.prices.at(self.ids, days), self.context.rules.price_places
        return prices if places is None else prices.rounded(places)

    def _ex_price(self) -> Num:
        """For a share held before the ex-date, like the other terms.

        A company that is spun off goes into its parent before the next one of that day does.
        """
        actions, prices = self.context.market.actions, self._close(self.days)
        prices = prices / self.context.market.prices.for_each_later_share(Num.of(1), self.rows, self.days)
        spins = type_mask(["spin_off"])[actions.types[self.rows]]
        follows = (np.diff(self.ids) == 0) & (np.diff(actions.days[self.rows]) == 0) & spins[1:] & spins[:-1]
        for row in np.flatnonzero(follows).tolist():
            worth = self.get("new_shares") / self.get("old_shares") * self.get("new_price")
            prices = prices.put(np.array([row + 1]), (prices + worth).take(np.array([row])))
        return prices
