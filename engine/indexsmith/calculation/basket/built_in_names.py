"""The names that every instrument has without a declaration, such as its price and its turnover."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from indexsmith.actions import ENDING_ACTIONS, type_mask
from indexsmith.days import NO_DAY
from indexsmith.exact import Flags, Num, positions

if TYPE_CHECKING:
    from indexsmith.calculation.basket.scopes import Members

_A_YEAR = 365


def _price_age(scope: Members) -> Num:
    origins = scope.context.market.prices.dated(scope.ids, scope.days)[1]
    ages = np.where(
        origins == NO_DAY, np.nan, np.minimum(scope.days, float(scope.context.market.horizon)) - origins
    )
    return Num(np.broadcast_to(ages, np.broadcast_shapes(ages.shape, scope.ids.shape)))


def _turnover(scope: Members) -> Num:
    prices = scope.context.market.prices
    given = prices.on(scope.ids, scope.days, "turnover")
    if prices.closes.table.has("volume") and given.missing.any():
        given = Num.where(given.missing, scope.get("volume") * prices.on(scope.ids, scope.days), given)
    return scope.converted(given)


def _log_return(scope: Members) -> Num:
    context, days = scope.context, np.asarray(scope.days)
    before = np.reshape([scope.schedule.calendar.shift(day, -1) for day in days.ravel().tolist()], days.shape)
    spun_off = context.market.prices.spun_off_worth(scope.ids, before, days)
    earlier, later = context.market.prices.at(scope.ids, days, known=before), scope.get("local_price")
    if spun_off is not None:  # it counts with its parent on both days
        earlier, later = earlier + spun_off, later + spun_off
    returns = np.log(
        (context.quoted(later, scope.ids, days) / context.quoted(earlier, scope.ids, before)).value
    )
    return Num(np.where(scope.schedule.calendar.are_open(days), returns, np.nan))


def _ended(scope: Members) -> Flags:
    context, actions = scope.context, scope.context.market.actions
    now = scope.day if context.chaining_day is None else context.chaining_day
    rows = actions.notices[type_mask(ENDING_ACTIONS)[actions.types[actions.notices]]]
    first = now if context.chaining_day is None else context.calendar.shift(now, 1)
    rows = rows[(actions.known[rows] <= now) & (actions.days[rows] <= first)]
    if not len(rows):
        return np.zeros(scope.size, bool)
    closes = context.market.closes
    last_close = closes.days[closes.last_rows[closes.rows(now), actions.ids[rows]]]
    return np.isin(scope.ids, actions.ids[rows[last_close <= actions.days[rows] + _A_YEAR]])


def _previous_basis(scope: Members) -> Num:
    basis, (found, member) = scope.context.basis, positions(scope.context.members, scope.ids)
    if basis is None or not member.any():
        return Num.full(scope.size, np.nan)
    return Num.where(member, basis.take(found), Num.full(1, np.nan))


FACTS: dict[str, Callable[[Members], Any]] = {
    "date": lambda scope: scope.days,
    "id": lambda scope: scope.context.market.instruments.labels(scope.ids),
    "currency": lambda scope: scope.context.market.instruments.currencies.take(scope.ids),
    "local_price": lambda scope: scope.context.market.prices.at(scope.ids, scope.days),
    "price": lambda scope: scope.context.quoted(scope.get("local_price"), scope.ids, scope.days),
    "price_age": _price_age,
    "volume": lambda scope: scope.context.market.prices.on(scope.ids, scope.days, "volume"),
    "turnover": _turnover,
    "log_return": _log_return,
    "is_member": lambda scope: positions(scope.context.members, scope.ids)[1],
    "cutoff": lambda scope: scope.context.cutoff,
    "chaining_day": lambda scope: scope.context.chaining_day,
    "ended": _ended,
    "previous_basis": _previous_basis,
}
