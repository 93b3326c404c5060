"""Deutsche Börse's method: K * sum(p * q * ff * c) / sum(p0 * q0) * Base."""

from dataclasses import dataclass
from fractions import Fraction
from math import floor, prod

from support.reference.arithmetic import TEN_PERCENT, capped, rounded
from support.reference.days import DAY, between, quarterly, shift, xetra
from support.reference.market import CASH, ENDINGS


class Calculation:
    """What a reference calculation leaves to compare, each by date."""

    def __init__(self, market, variant):
        self.market, self.variant = market, variant
        self.performance, self.currency = variant.startswith("tr"), variant[3:].upper()
        self.levels, self.factors, self.portfolios, self.adjustments = {}, {}, {}, {}

    def price(self, id_, when):
        return self.market.price(id_, when, self.currency)


@dataclass
class Holding:
    q: Fraction
    ff: Fraction
    base_value: Fraction
    c: Fraction = Fraction(1)
    allowance: Fraction | None = None


class Laspeyres(Calculation):
    """A family says whom it chooses, and overrides whatever else its guide has differently."""

    base = 100
    cap = TEN_PERCENT
    free_float = True
    weighting_factors = False
    round_rights = True
    limit_distributions = False
    review_months = (3, 6, 9, 12)

    def choose(self, when):
        raise NotImplementedError

    def is_chaining(self, when):
        return quarterly(when)

    def is_frozen(self, when):
        return False

    def tax(self, id_, when):
        return 0

    def ff(self, id_, when):
        return rounded(self.market.value(id_, "free_float", when), 4) if self.free_float else 1

    def size(self, id_, when):
        return self.market.market_value(id_, when) * self.ff(id_, when)

    def ranked(self, ids, when, key):
        return sorted(ids, key=lambda id_: (-key(id_), -self.market.market_value(id_, when), id_))

    def attribute(self, name, when):
        return lambda id_: self.market.value(id_, name, when)

    def capped(self, values, when):
        return capped(values, self.cap, lambda id_: self.market.value(id_, "company", when) or id_)

    def counts(self, ids, when):
        values = self.capped({id_: self.size(id_, when) for id_ in ids}, when)
        return {id_: floor(values[id_] / self.market.price(id_, when) / self.ff(id_, when)) for id_ in ids}

    def changes(self, when, tomorrow):
        """Each member whose last day this is, with its successor or None."""
        return {
            id_: action.new_id
            for id_ in self.held
            for action in self.market.acting(id_, when, tomorrow, ENDINGS)
        }

    def successor_count(self, id_, leaver_value, when):
        return floor(self.market.shares(id_, when))

    def run(self, start, level, end):
        self.held, self.entries = {}, {}
        self.level, self.levels[start] = Fraction(level), rounded(level, 2)
        self.reweight(self.choose(start), start)
        yesterday = start
        for today in between(start + DAY, end, xetra):
            self.open(yesterday, today)
            self.close(yesterday, today)
            changes = self.changes(today, shift(today, 1))
            if self.is_chaining(today):
                kept = filter(None, (changes.get(id_, id_) for id_ in self.held))
                self.reweight(self.choose(today) if today.month in self.review_months else list(kept), today)
            elif changes:
                self.replace(changes, today)
            elif self.is_frozen(today) and not self.is_frozen(shift(today, 1)):
                self.chain(today)
            yesterday = today
        return self

    def interim(self, when, prices=None):
        prices = {id_: self.price(id_, when) for id_ in self.held} | (prices or {})
        value = sum(prices[id_] * held.q * held.ff * held.c for id_, held in self.held.items())
        return value / sum(held.base_value for held in self.held.values()) * self.base

    def chain(self, when, prices=None):
        self.K = self.factors[when] = rounded(self.level / self.interim(when, prices), 7)
        self.note(when)

    def note(self, when):
        self.portfolios[when] = {id_: held.q for id_, held in self.held.items()}

    def enter(self, id_, q, when):
        if id_ not in self.entries:
            given = self.market.instruments[id_]
            p0 = given.get("base_price") or self.market.local(id_, when)
            q0 = q if self.weighting_factors else given.get("base_shares") or self.market.shares(id_, when)
            self.entries[id_] = self.market.convert(p0, id_, when, self.currency) * q0
        return Holding(q, self.ff(id_, when), self.entries[id_])

    def reweight(self, ids, when):
        self.held = {id_: self.enter(id_, q, when) for id_, q in self.counts(ids, when).items() if q}
        self.chain(when)

    def replace(self, changes, when):
        for leaver, successor in changes.items():
            old = self.held.pop(leaver)
            if successor:
                value = self.price(leaver, when) * old.q * old.ff * old.c
                self.held[successor] = self.enter(
                    successor, self.successor_count(successor, value, when), when
                )
        self.chain(when)

    def markdown(self, action, id_, close):
        if action.type == "rights":
            if not self.round_rights:
                return action.right(close)
            right = action.right(close, rounded(action.dividend_disadvantage or 0, 2))
            return rounded(right, 2) if action.price else right
        if action.type == "special_dividend" or (action.type in CASH and self.performance):
            return action.amount * (1 - self.tax(id_, action.ex_date))
        return 0

    def within_allowance(self, held, factor, amount, close):
        """The part of the factor of a distribution of `amount` that may go into c."""
        if not self.limit_distributions:
            return factor
        left = close * TEN_PERCENT if held.allowance is None else held.allowance
        held.allowance = max(0, left - amount)
        return factor if amount <= left else min(factor, rounded(close / (close - left), 6))

    def adjust(self, id_, factor, ex_date):
        held = self.held[id_]
        held.c = self.adjustments[ex_date, id_] = rounded(held.c * factor, 6)

    def open(self, yesterday, today):
        """Put the factors of the day's actions into c. What is beyond the allowance needs a chaining."""
        ex_prices, spread = {}, False
        for id_, held in self.held.items():
            actions = self.market.acting(id_, yesterday, today, (*CASH, "rights", "split", "factor"))
            if not actions:
                continue
            close = self.market.local(id_, actions[0].ex_date - DAY)
            markdown = sum(self.markdown(action, id_, close) for action in actions)
            factor = exact = close / (close - markdown) * prod(action.ratio for action in actions)
            if paid := sum(action.amount for action in actions if action.type in CASH):
                wanted = rounded(close / (close - paid), 6)
                allowed = self.within_allowance(held, wanted, paid, close)
                if markdown and allowed < wanted:
                    factor, spread = allowed, True
            if held.allowance:
                held.allowance /= prod(action.ratio * action.free_ratio for action in actions)
            if exact != 1:
                self.adjust(id_, rounded(factor, 6), actions[0].ex_date)
                ex_prices[id_] = self.price(id_, yesterday) / exact
        if spread:
            self.chain(yesterday, ex_prices)

    def close(self, yesterday, today):
        """The level. A company spun off today counts at its own price, and then goes into its parent."""
        with_child = {
            id_: self.price(id_, today)
            + action.new_shares / action.old_shares * self.price(action.new_id, today)
            for id_ in self.held
            for action in self.market.acting(id_, yesterday, today, ["spin_off"])
        }
        if not self.is_frozen(today):
            self.level = rounded(self.K * self.interim(today, with_child), 2)
        self.levels[today] = self.level
        for id_, price in with_child.items():
            wanted = rounded(price / self.price(id_, today), 6)
            amount = (price / self.price(id_, today) - 1) * self.market.local(id_, today)
            allowed = self.within_allowance(self.held[id_], wanted, amount, self.market.local(id_, yesterday))
            self.adjust(id_, allowed, today)
            if allowed < wanted:
                self.chain(today)
