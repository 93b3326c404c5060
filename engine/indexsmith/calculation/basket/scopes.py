"""The values behind the names of a basket's formulas."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

import numpy as np

from indexsmith.actions import CASH_ACTIONS, ENDING_ACTIONS, type_mask
from indexsmith.calculation.basket import coverage, endings
from indexsmith.calculation.basket.built_in_names import FACTS, InstrumentScope
from indexsmith.calculation.basket.context import Context, LastReview
from indexsmith.calculation.basket.share_counts import kept_in_step
from indexsmith.calendar import Duration
from indexsmith.days import NO_DAY, Day, iso, month_start, to_date
from indexsmith.errors import DataError, Fault
from indexsmith.exact import Flags, Ints, Labels, Num, positions
from indexsmith.language import Thunk, Value
from indexsmith.language.operations import select
from indexsmith.language.scope import gaps_in, of_members
from indexsmith.language.syntax import Call, Name, walk
from indexsmith.language.windows import window_days
from indexsmith.market.attributes import source_of
from indexsmith.rulebook.attributes import Attribute
from indexsmith.rulebook.basket_functions import DAILY_FUNCTIONS


def _texts(one_or_more: str | tuple[str, ...]) -> tuple[str, ...]:
    return (one_or_more,) if isinstance(one_or_more, str) else one_or_more


class Members(InstrumentScope):
    """The instruments with their attributes, the caller's `values`, and the functions of data."""

    def __init__(
        self,
        context: Context,
        ids: Ints,
        day: Day,
        values: Mapping[str, Value] = {},
        days: Ints | None = None,
    ) -> None:
        super().__init__(context, ids, day, days)
        self._values = dict(values)
        self._attributes: dict[str, Value] = {}
        self._given = tuple(values)

    def plus(self, **values: Value) -> Members:
        """The same scope with more names, or with other values for some."""
        scope = object.__new__(type(self))
        scope.__dict__.update(self.__dict__, _values=self._values | values, _given=(*self._given, *values))
        return scope

    def only(self, keep: Flags | Ints) -> Members:
        """Some of the instruments of a scope of one day, without the values that were given to it."""
        days = self.days[keep] if isinstance(self.days, np.ndarray) else None
        return self._related(self.context, self.ids[keep], self.day, days)

    def _related(self, context: Context, ids: Ints, day: Day, days: Ints | None = None) -> Members:
        """Another scope for a part of the same formula."""
        scope = Members(context, ids, day, days=days)
        scope.adjusted_to = self.adjusted_to
        return scope

    def get(self, name: str) -> Value:
        if name in self.context.rules.attributes:  # first, since the later names of the engine give way
            if name not in self._attributes:
                self._attributes[name] = self._attribute(name)
            return self._attributes[name]
        if name not in self._values:
            self._values[name] = self._find(name)
        return self._values[name]

    def _find(self, name: str) -> Value:
        if name == "local_price" and self.day < self.adjusted_to:
            coverage.check_prices(self)
        return FACTS[name](self)

    def _attribute(self, name: str) -> Value:
        market, attribute = self.context.market, self.context.rules.attributes[name]
        if attribute.series:
            days = np.ravel(self.days).tolist()
            values = [self._last_of(attribute, day) for day in days]
            if np.ndim(self.days):
                return Num(np.reshape(values, np.shape(self.days)))
            return Num(np.array(values)).fractions()[0]
        value = market.attribute(attribute)(self.get(attribute.key) if attribute.key else self.ids, self.days)
        if attribute.follows_splits and not attribute.key:
            value = kept_in_step(self, attribute, value)
        if not attribute.default:
            return value
        empty = gaps_in(value)
        return (
            self.get(attribute.default) if empty.all() else select(empty, self.get(attribute.default), value)
        )

    def _last_of(self, attribute: Attribute, day: Day) -> float:
        market, max_age = self.context.market, attribute.max_age
        oldest = self.schedule.calendar.add(min(day, market.horizon), -max_age) if max_age else NO_DAY
        found = (history := market.series(attribute.series or "")).last(day)
        if not found or found[0] < oldest:
            return np.nan
        too_low = attribute.least is not None and found[1] < attribute.least
        if too_low or (attribute.most is not None and found[1] > attribute.most):
            cause = f"the series {attribute.series} is {found[1]:g} on {iso(found[0])}."
            remedy = (
                f"That is beyond the `{'min' if too_low else 'max'}` of `{attribute.name}`. Check its unit."
            )
            raise DataError(cause, remedy, history.location)
        return found[1]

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

    def warn(self, fault: Fault, topic: str) -> None:
        self.context.warnings[fault] = topic

    def at(self, day: Day) -> Members:
        return self._related(replace(self.context, listed_on=None), self.ids, day)

    def daily(self, days: Ints) -> Members:
        """The same instruments on each of `days`."""
        return self._related(self.context, self.ids, self.day, days[:, None])

    def over(self, value: Thunk, window: Duration, step: Duration | None) -> Num:
        calendar, closes = self.schedule.calendar, self.context.market.closes
        by_closes = step is None and window.unit != "trading day"
        before = calendar.add(self.day, -window)
        if by_closes:  # a listing abroad trades on some days when the index's own exchange is closed
            days = closes.days[int(closes.rows(before)) + 1 : int(closes.rows(self.day)) + 1]
            expected = calendar.between(max(before + 1, calendar.first), self.day)
        else:
            days = expected = window_days(value.frame, window, step)
        table = self._on_days(value, days)
        if by_closes and not (is_open := calendar.are_open(days)).all():
            has_close = ~self.context.market.prices.on(self.ids, days[:, None]).missing
            counts = is_open[:, None] | (has_close & value.call.each)
            table = Num.where(counts, table, Num.full(1, np.nan))
        coverage.check_days(self, value, expected, int((~table.missing).any(axis=1).sum()))
        return table.rearranged(np.transpose)

    def _on_days(self, value: Thunk, days: Ints) -> Num:
        """Days by members. What only looks at one instrument on one day is evaluated for all days at once."""
        shape = len(days), self.size
        if not len(days):
            return Num(np.zeros(shape))
        if all(node.name in DAILY_FUNCTIONS for node in walk(value.node) if isinstance(node, Call)):
            return value.where_known(self.daily(days)).spread(shape)
        rows = [value.where_known(self.at(day)).spread((self.size,)) for day in days.tolist()]
        return Num.joined(rows).rearranged(lambda array: array.reshape(shape))

    # The functions that rulebook.basket_functions declares

    def among(self, condition: Thunk, value: Thunk) -> Value:
        meets = np.broadcast_to(condition.whole(self), self.size)
        given = {name: of_members(self._values[name], meets, self.size) for name in self._given}
        return self._evaluated_in(self.only(meets).plus(**given), value)

    def among_candidates(self, value: Thunk) -> Value:
        everyone = self._related(self.context, np.arange(len(self.context.market.instruments)), self.day)
        found = everyone.candidates()
        listed = found.ids[~endings.ended(self.context, found.ids, self.day, ENDING_ACTIONS)]
        return self._evaluated_in(everyone.only(np.union1d(listed, self.ids)), value)

    def at_review(self, value: Thunk) -> Value:
        if (last := self.context.last_review) is None:
            cause = (
                f"`at_review` is asked on {iso(self.day)}, but the rules of the last review did not use it."
            )
            remedy = "Let the amendment that brings it in take effect on the day of a review."
            raise DataError(cause, remedy, value.frame.location)
        return self._as_reviewed(last, value)

    def at_previous_review(self, value: Thunk) -> Value:
        previous = self.context.previous_review
        return previous and self._as_reviewed(previous, value)

    def _as_reviewed(self, last: LastReview, value: Thunk) -> Value:
        context = replace(
            self.context,
            members=last.incumbents,
            basis=last.basis,
            parents=last.parents,
            cutoff=last.cutoff,
            chaining_day=last.day,
            listed_on=self.context.calendar.shift(last.day, 1),
            last_review=last,
        )
        return self._evaluated_in(Members(context, last.eligible, last.cutoff), value)

    def _evaluated_in(self, other: Members, value: Thunk) -> Value:
        return value.among(other, *positions(other.ids, self.ids))

    def candidates(self) -> Members:
        """Those that meet `selection.where`.

        An instrument that has never had a close is none, so that a later listing changes no earlier review.
        But one that a parent list names stays, since its lack of a price is a fault in the data.
        """
        where = self.context.rules.selection.where
        unlisted = self.context.market.closes.first_days[self.ids] > self.day
        listed = self.only(~unlisted) if unlisted.any() else self
        if not where:
            return listed
        chosen = np.zeros(self.size, bool)
        chosen[~unlisted] = where.flags(listed)
        if unlisted.any() and "member_of" in where.functions:
            chosen[unlisted] = where.flags(self.only(unlisted))
        return self.only(chosen)

    def in_index(self, index: str) -> Flags:
        return positions(self.context.parent(index).ids, self.ids)[1]

    def weight_in(self, index: str) -> Num | None:
        parent = self.context.parent(index)
        if parent.weights is None:
            return None
        rows, held = positions(parent.ids, self.ids)
        return Num.where(held, parent.weights(self.day).take(rows), 0)

    def ended_by(self, types: str | tuple[str, ...]) -> Flags:
        return endings.ended(self.context, self.ids, self.day, _texts(types))

    def member_of(self, lists: str | tuple[str, ...]) -> Flags:
        day = self.day if self.context.listed_on is None else self.context.listed_on
        found, horizon = np.zeros(self.size, bool), self.context.market.horizon
        if day > horizon:  # a change of a list is known at the close before it
            day = min(day, self.context.calendar.shift(horizon, 1))
        for name in _texts(lists):
            found |= self.context.market.universe(name).on(day)[self.ids]
        return found

    def in_listing_currency(self, amounts: Value) -> Num:
        return Num.of(amounts) / self.converted(Num.full(self.size, 1))

    def in_currency(self, amounts: Value, currency: str) -> Num:
        context = self.context
        source, target = Labels.of([context.currency]), Labels.of([currency])
        return context.market.rates.convert(
            Num.of(amounts), source, target, self.days, context.rules.rate_max_age
        )

    def has_action(self, types: str | tuple[str, ...], window: Duration) -> Flags:
        actions = self.context.market.actions
        rows = self.context.market.kept(("actions", types), lambda: actions.of_types(_texts(types)))
        known, before = actions.known[rows], self.schedule.calendar.add(self.day, -window)
        coverage.check_actions(self, "has_action", before)
        recent = rows[(before < known) & (known <= self.day)]
        return np.isin(self.ids, actions.ids[recent])

    def sum_actions(self, types: str | tuple[str, ...], value: Thunk, window: Duration) -> Num:
        return self._sum_actions(
            _texts(types), value, self.schedule.calendar.add(self.day, -window), self.day
        )

    def sum_actions_in_year(self, types: str | tuple[str, ...], value: Thunk, year: Fraction) -> Num:
        begun = year.denominator == 1 and 1 < year <= to_date(self.day).year
        value.frame.refuse(not begun, "asks for the actions of a year that has not begun")
        before, last = month_start(int(year), 1) - 1, month_start(int(year) + 1, 1) - 1
        return self._sum_actions(_texts(types), value, before, min(last, self.day))

    def _sum_actions(self, types: tuple[str, ...], value: Thunk, before: Day, last: Day) -> Num:
        actions = self.context.market.actions
        rows = actions.between(before, last)
        rows = rows[type_mask(types)[actions.types[rows]]]
        lacks_dividends = "dividend" in types and not len(rows)
        coverage.check_actions(self, value.call.name, before, last if lacks_dividends else None)
        found, ours = positions(self.ids, actions.ids[rows])
        if not ours.any():
            return Num.full(self.size, 0)
        terms = Terms(self.context, rows[ours], self.day)
        terms.adjusted_to = self.adjusted_to
        self._warn_of_unadjusted_amounts(value, terms.rows)
        return Num.of(value.whole(terms)).spread((terms.size,)).totals(found[ours], self.size)

    def _warn_of_unadjusted_amounts(self, value: Thunk, rows: Ints) -> None:
        """Amounts from before and after a split add up only if each is set against its own price or count."""
        actions, attributes = self.context.market.actions, self.context.rules.attributes
        names = {node.name for node in walk(value.node) if isinstance(node, Name)}
        counts = {name for name, attribute in attributes.items() if attribute.follows_splits}
        if "amount" in names and names.isdisjoint({"p", "ex_price", *counts}):
            rows = rows[type_mask(CASH_ACTIONS)[actions.types[rows]]]
            ratios = actions.share_ratios(actions.ids[rows], actions.days[rows] - 1, self.day)
            for row in () if ratios is None else rows[ratios.value != 1].tolist():
                cause = f"the `amount` of {actions.describe(row)} is for a share as it was before a split."
                remedy = "For the shares of the day on which the sum is taken, write `adjusted_amount`."
                self.warn(Fault(cause, remedy, value.frame.location), "amounts before a split")

    def forecast_dividends(self, after: Day, until: Day) -> Num:
        market = self.context.market
        amounts, made = market.forecasts.between(self.ids, self.day, after, until)
        ratios = market.actions.share_ratios(self.ids, made, self.day)
        return amounts if ratios is None else amounts / ratios  # a forecast is for the shares of its own day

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
            case "adjusted_amount":
                ratios = market.actions.share_ratios(self.ids, self.days - 1, self.adjusted_to)
                return self.get("amount") if ratios is None else self.get("amount") / ratios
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
