"""The names that every instrument has without a declaration, such as its price and its turnover."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from indexsmith.days import NO_DAY
from indexsmith.exact import Flags, Num, positions
from indexsmith.market.actions import type_mask
from indexsmith.rulebook.basket_words import ENDING_ACTIONS

if TYPE_CHECKING:
    from indexsmith.calculation.basket.scopes import Members

_A_YEAR = 365


def _price_age(scope: Members) -> Num:
    origins = scope.setting.market.prices.dated(scope.ids, scope.days)[1]
    ages = np.where(
        origins == NO_DAY, np.nan, np.minimum(scope.days, float(scope.setting.market.horizon)) - origins
    )
    return Num(np.broadcast_to(ages, np.broadcast_shapes(ages.shape, scope.ids.shape)))


def _turnover(scope: Members) -> Num:
    prices = scope.setting.market.prices
    given = prices.on(scope.ids, scope.days, "turnover")
    if prices.closes.table.has("volume") and given.missing.any():
        given = Num.where(given.missing, scope.get("volume") * prices.on(scope.ids, scope.days), given)
    return scope.converted(given)


def _log_return(scope: Members) -> Num:
    setting, days = scope.setting, np.asarray(scope.days)
    before = np.reshape([scope.schedule.calendar.shift(day, -1) for day in days.ravel().tolist()], days.shape)
    spun_off = setting.market.prices.spun_off_worth(scope.ids, before, days)
    earlier, later = setting.market.prices.at(scope.ids, days, known=before), scope.get("local_price")
    if spun_off is not None:  # it counts with its parent on both days
        earlier, later = earlier + spun_off, later + spun_off
    returns = np.log(
        (setting.quoted(later, scope.ids, days) / setting.quoted(earlier, scope.ids, before)).value
    )
    return Num(np.where(scope.schedule.calendar.are_open(days), returns, np.nan))


def _ended(scope: Members) -> Flags:
    setting, actions = scope.setting, scope.setting.market.actions
    now = scope.day if setting.chaining_day is None else setting.chaining_day
    rows = actions.notices[type_mask(ENDING_ACTIONS)[actions.types[actions.notices]]]
    first = now if setting.chaining_day is None else setting.calendar.shift(now, 1)
    rows = rows[(actions.known[rows] <= now) & (actions.days[rows] <= first)]
    if not len(rows):
        return np.zeros(scope.size, bool)
    closes = setting.market.closes
    last_close = closes.days[closes.last_rows[closes.rows(now), actions.ids[rows]]]
    return np.isin(scope.ids, actions.ids[rows[last_close <= actions.days[rows] + _A_YEAR]])


def _previous_basis(scope: Members) -> Num:
    basis, (found, member) = scope.setting.basis, positions(scope.setting.members, scope.ids)
    if basis is None or not member.any():
        return Num.full(scope.size, np.nan)
    return Num.where(member, basis.take(found), Num.full(1, np.nan))


FACTS: dict[str, Callable[[Members], Any]] = {
    "date": lambda scope: scope.days,
    "id": lambda scope: scope.setting.market.instruments.labels(scope.ids),
    "currency": lambda scope: scope.setting.market.instruments.currencies.take(scope.ids),
    "local_price": lambda scope: scope.setting.market.prices.at(scope.ids, scope.days),
    "price": lambda scope: scope.setting.quoted(scope.get("local_price"), scope.ids, scope.days),
    "price_age": _price_age,
    "volume": lambda scope: scope.setting.market.prices.on(scope.ids, scope.days, "volume"),
    "turnover": _turnover,
    "log_return": _log_return,
    "is_member": lambda scope: positions(scope.setting.members, scope.ids)[1],
    "cutoff": lambda scope: scope.setting.cutoff,
    "chaining_day": lambda scope: scope.setting.chaining_day,
    "ended": _ended,
    "previous_basis": _previous_basis,
}
