"""The two examples with a divisor: sum(p * q * ff) / divisor."""

from fractions import Fraction
from math import floor, prod

from support.reference.arithmetic import capped, rounded
from support.reference.days import DAY, between, quarterly, shift, xetra
from support.reference.laspeyres import Calculation
from support.reference.market import CASH


class Divisor(Calculation):
    def run(self, start, level, end):
        self.held, self.exact = {}, Fraction(level)
        self.levels[start] = self.exact
        self.rebalance(start)
        for today in between(start + DAY, end, xetra):
            self.open(shift(today, -1), today)
            self.exact = self.value(today) / self.divisor
            self.levels[today] = rounded(self.exact, 2)
            if self.is_rebalancing(today):
                self.rebalance(today)
        return self

    def is_rebalancing(self, when):
        return quarterly(when)

    def value(self, when, prices=None):
        prices = {id_: self.price(id_, when) for id_ in self.held} | (prices or {})
        return sum(prices[id_] * q * ff for id_, (q, ff) in self.held.items())

    def set_divisor(self, when, prices=None):
        self.divisor = self.factors[when] = rounded(self.value(when, prices) / self.exact, 10)

    def rebalance(self, when):
        self.held = self.portfolio(when)
        self.set_divisor(when)

    def open(self, yesterday, today):
        """Price each share ex its actions at yesterday's close, and keep yesterday's level."""
        prices, moved = {}, False
        for id_, (q, ff) in self.held.items():
            types = (*(CASH if self.performance else ["special_dividend"]), "rights", "split")
            if actions := self.market.acting(id_, yesterday, today, types):
                close = self.market.local(id_, yesterday)
                ex_price = self.market.ex_price(close, actions)
                prices[id_] = self.market.convert(ex_price, id_, yesterday)
                kept = [action for action in actions if action.type in self.into_count]
                factor = prod(close / self.market.ex_price(close, [action]) for action in kept)
                self.held[id_] = rounded(q * factor, 6), ff
                moved = moved or (kept != actions and ex_price != close)
        if moved:
            self.set_divisor(yesterday, prices)


class PriceWeighted(Divisor):
    into_count = ()

    def portfolio(self, when):
        return dict.fromkeys(self.market.listed_in("DAX", shift(when, 1)), (1, 1))

    def is_rebalancing(self, when):
        return quarterly(when) or self.portfolio(when) != self.held


class BufferedTwenty(Divisor):
    into_count = ("rights", "split")

    def portfolio(self, when):
        ids = self.market.listed_in("DAX", shift(when, 1))
        ff = {id_: rounded(self.market.value(id_, "free_float", when), 4) for id_ in ids}
        sizes = {id_: self.market.market_value(id_, when) * ff[id_] for id_ in ids}
        ranking = sorted(ids, key=sizes.get, reverse=True)
        chosen = ranking[:16] + [id_ for id_ in ranking[16:24] if id_ in self.held]
        chosen = (chosen + [id_ for id_ in ranking if id_ not in chosen])[:20]
        values = capped({id_: sizes[id_] for id_ in chosen}, Fraction(15, 100))
        self.portfolios[when] = {id_: floor(values[id_] / self.price(id_, when) / ff[id_]) for id_ in chosen}
        return {id_: (q, ff[id_]) for id_, q in self.portfolios[when].items()}
