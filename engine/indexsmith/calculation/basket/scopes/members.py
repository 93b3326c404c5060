"""The scope of a basket's formulas, and the functions that evaluate a part of a formula in another scope."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

import numpy as np

from indexsmith.actions import CASH_ACTIONS, ENDING_ACTIONS, SPIN_OFF_ACTIONS, type_mask
from indexsmith.calculation.basket.scopes import endings, short_history
from indexsmith.calculation.basket.scopes.context import Context, LastReview
from indexsmith.calculation.basket.scopes.data_functions import DataFunctions, as_texts
from indexsmith.calendar import Duration
from indexsmith.days import Day, iso, month_start, to_date
from indexsmith.errors import DataError, Fault
from indexsmith.exact import Flags, Ints, Num, positions
from indexsmith.language import Thunk, Value
from indexsmith.language.scope import of_members
from indexsmith.language.syntax import Call, Name, walk
from indexsmith.language.windows import window_days
from indexsmith.rulebook.basket_functions import DAILY_FUNCTIONS


class Members(DataFunctions):
    """Some instruments, from which a formula can turn to other days, other instruments or their actions."""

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
        short_history.check_days(self, value, expected, int((~table.missing).any(axis=1).sum()))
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

    def sum_actions(self, types: str | tuple[str, ...], value: Thunk, window: Duration) -> Num:
        return self._sum_actions(
            as_texts(types), value, self.schedule.calendar.add(self.day, -window), self.day
        )

    def sum_actions_in_year(self, types: str | tuple[str, ...], value: Thunk, year: Fraction) -> Num:
        begun = year.denominator == 1 and 1 < year <= to_date(self.day).year
        value.frame.refuse(not begun, "asks for the actions of a year that has not begun")
        before, last = month_start(int(year), 1) - 1, month_start(int(year) + 1, 1) - 1
        return self._sum_actions(as_texts(types), value, before, min(last, self.day))

    def _sum_actions(self, types: tuple[str, ...], value: Thunk, before: Day, last: Day) -> Num:
        actions = self.context.market.actions
        rows = actions.between(before, last)
        rows = rows[type_mask(types)[actions.types[rows]]]
        lacks_dividends = "dividend" in types and not len(rows)
        short_history.check_actions(self, value.call.name, before, last if lacks_dividends else None)
        found, ours = positions(self.ids, actions.ids[rows])
        if not ours.any():
            return Num.full(self.size, 0)
        terms = ActionScope(self.context, rows[ours], self.day)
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


class ActionScope(Members):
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
        spins = type_mask(SPIN_OFF_ACTIONS)[actions.types[self.rows]]
        follows = (np.diff(self.ids) == 0) & (np.diff(actions.days[self.rows]) == 0) & spins[1:] & spins[:-1]
        for row in np.flatnonzero(follows).tolist():
            worth = self.get("new_price") * actions.as_given(self.rows).part("spun_off", 0)
            prices = prices.put(np.array([row + 1]), (prices + worth).take(np.array([row])))
        return prices
