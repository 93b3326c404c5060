"""A basket at the prices of the moment."""

from __future__ import annotations

from copy import copy
from dataclasses import replace
from fractions import Fraction

import numpy as np

from indexsmith.calculation.basket.corporate_actions.accruals import accruals, new_companies
from indexsmith.calculation.basket.engine import Basket
from indexsmith.calculation.basket.records import Valued
from indexsmith.calculation.basket.scopes.members import Members
from indexsmith.calculation.basket.scopes.sessions import last_sessions
from indexsmith.calculation.records import Published
from indexsmith.days import Day, iso
from indexsmith.errors import DataError
from indexsmith.exact import Flags, Floats, Num, positions, shortened
from indexsmith.language import Expression, Scope
from indexsmith.live.estimate import price_weights, surely_rounded
from indexsmith.live.latest_prices import LatestPrices, LiveRates
from indexsmith.live.publisher import Reading
from indexsmith.market.instants import Instant


class LiveBasket:
    """Opens the day as the close would: changes of members, unscheduled chainings and the day's actions."""

    def __init__(self, engine: Basket, day: Day, latest_prices: LatestPrices, rates: LiveRates) -> None:
        self.last_close, self._day, self._latest_prices, self._rates = (
            engine.position.level,
            day,
            latest_prices,
            rates,
        )
        self._base = engine.series.methodology.base.level
        valued, self.disclosed = _opened(engine, day)
        market = copy(engine.market)
        market.rates = rates
        self._context = context = replace(valued.scope.context, market=market)
        self._holdings = holdings = valued.holdings
        self._factor, self._accruing = valued.scope.get("K"), valued.accruing
        self._thawed = ~(holdings["frozen"].value < day)
        synthetic = valued.local.spread((1, len(holdings))).take(0)
        insolvent = holdings["zero"].value <= day
        if insolvent.any():
            insolvent &= last_sessions(context, holdings.ids, insolvent, day) == day
        self._synthetic = Num.where(insolvent, 0, synthetic).settled()
        self._children = market.actions.new_ids[self._accruing]
        self._slots = np.concatenate([holdings.ids, self._children[self._children >= 0]])
        rules = context.rules
        share = rules.opening.one(Scope(day, context.schedule))
        self._quorum = max((share * len(holdings)).__ceil__(), 1)
        decisions = market.decisions(engine.series.methodology.id)
        self._disrupted = any(
            each.kind == "disruption" and each.day <= day <= each.until for each in decisions
        )
        self._held = bool(rules.hold and rules.hold.one(Members(context, holdings.ids[:0], day)))
        self._weights = None if len(self._accruing) else price_weights(self._scope())
        listed = market.instruments.currencies.take(holdings.ids)
        codes, self._currency_of = np.unique(listed.codes, return_inverse=True)
        self._currencies = tuple(listed.names[code] for code in codes)
        self._seen, self._reading = b"", Reading(self.last_close, official=False)

    def read(self, time: Instant) -> Reading:
        ticks, version = self._latest_prices.view[self._slots], self._rates.version()
        if (seen := ticks.tobytes() + version) != self._seen:
            ticks = ticks[: len(self._thawed)]
            priced = (ticks > 0) & self._thawed
            official = int(np.count_nonzero(priced)) >= self._quorum and not self._disrupted
            level = self.last_close if self._held else self._estimate(ticks, priced, version) or self._level()
            self._seen, self._reading = seen, Reading(level, official)
        return self._reading

    def rests_on_unchecked(self) -> bool:
        return False

    def measure(self, formula: Expression) -> Fraction:
        return shortened(formula.one(self._scope().plus(Base=self._base)))

    def _estimate(self, ticks: Floats, priced: Flags, version: bytes) -> Fraction | None:
        if self._weights is None:
            return None
        prices, rules = np.where(priced, ticks, self._synthetic.value), self._context.rules
        if self._currencies != (self._context.currency,):
            factors = self._rates.factors(
                self._currencies, self._context.currency, rules.rate_max_age, version
            )
            prices *= factors[self._currency_of]
        return surely_rounded(float(prices @ self._weights), rules.places)

    def _level(self) -> Fraction:
        rules = self._context.rules
        level = Num.of(rules.level.evaluate(self._scope()))
        if not 0 <= (value := level.value.item()) < np.inf:
            raise DataError(f"the level would be {value:g}.", "Check the ticks.", rules.level.location)
        return level.rounded(rules.places).exact(0)

    def _scope(self) -> Members:
        """The names of the level formula at the latest prices."""
        ticks = self._latest_prices.view[self._holdings.ids]
        priced = (ticks > 0) & self._thawed
        local = Num.where(priced, Num(ticks), self._synthetic)
        if len(self._accruing):
            local = self._with_accruals(local, priced)
        return self._holdings.scope(self._context, self._day, local, K=self._factor)

    def _with_accruals(self, local: Num, priced: Flags) -> Num:
        """The prices with what is reinvested at the close.

        A parent keeps its last close until both it and its new company have a price without the other.
        """
        context, holdings, rows = self._context, self._holdings, self._accruing
        market, children, spins_off = context.market, np.maximum(self._children, 0), self._children >= 0
        payers, currencies = market.actions.ids[rows], market.instruments.currencies
        ticks, last = self._latest_prices.view[children], market.prices.at(children, self._day)
        own = Num.where(spins_off, Num.where(ticks > 0, Num(ticks), Num.where(last.missing, 0, last)), 0)
        source, target = currencies.take(np.where(spins_off, children, payers)), currencies.take(payers)
        prices = market.rates.convert(own, source, target, self._day, context.rules.rate_max_age)
        members, days = positions(holdings.ids, payers)[0], np.full(len(rows), self._day)
        waiting = ~priced
        if not len(new_companies(context, rows)):  # one that stays counts as zero until it trades
            waiting[members[spins_off & (own.value == 0)]] = True
        return Num.where(
            waiting,
            self._synthetic + accruals(context, rows, days).totals(members, len(holdings)),
            local + accruals(context, rows, days, prices).totals(members, len(holdings)),
        )


def _opened(engine: Basket, day: Day) -> tuple[Valued, bool]:
    """The day at the last prices, and whether it has a level. The engine stops before the close."""
    valued = None
    for record in engine.advance(day):
        if isinstance(record, Valued):
            valued = record
        elif isinstance(record, Published) and valued:
            return valued, bool(len(record.days))
    raise DataError(f"it has no portfolio before the close of {iso(day)}.", "Ask for a later day.")
