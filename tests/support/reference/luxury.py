"""The World Luxury Index, in each of its versions, and the Vontobel Luxury Performance-Index."""

from fractions import Fraction
from math import floor, prod

from support.reference.arithmetic import best, rounded
from support.reference.days import (
    DAY,
    between,
    day,
    friday,
    last_month_end,
    months,
    quarterly,
    shift,
    weekday,
)
from support.reference.laspeyres import Calculation, Holding, Laspeyres
from support.reference.market import CASH, ENDINGS

VERSION_1_2, VERSION_1_4 = day("2022-03-01"), day("2023-07-01")


class WorldLuxury(Laspeyres):
    free_float = False
    round_rights = False
    limit_distributions = True
    review_months = (9,)

    @staticmethod
    def fixing(when):
        """The Thursday of the week before the chaining's. On any other day it is the day itself."""
        return friday(3, when) - 8 * DAY if quarterly(when) else when

    def barred(self, id_, when):
        if when >= VERSION_1_2 and self.market.value(id_, "country", when) == "RU":
            return True
        check = last_month_end(when, (1, 4, 7, 10))
        ban = self.market.value(id_, "trading_ban", check)
        return when >= VERSION_1_4 and ban is not None and ban <= check + months(6)

    def choose(self, when):
        market, cutoff = self.market, self.fixing(when)
        ids = [
            id_
            for id_ in market.ids
            if (market.value(id_, "luxury_share", cutoff) or 0) > Fraction(1, 2)
            and not market.ended(id_, shift(when, 1))
            and not self.barred(id_, when)
            and market.turnover(id_, cutoff, 6, "USD") >= 5 * 10**6
        ]
        if when < VERSION_1_4:
            return self.ranked(ids, cutoff, lambda id_: market.market_value(id_, cutoff))[:20]
        ranking = self.ranked(ids, cutoff, self.attribute("sub_sector_share", cutoff))
        return best(ranking, self.attribute("sub_sector", cutoff), lambda group: 5)[:20]

    def counts(self, ids, when):
        """A start is weighted at its own close."""
        fixing = self.fixing(when) if self.held else when
        fixed = super().counts(ids, fixing)
        return {id_: floor(q * self.market.splits(id_, fixing, when)) for id_, q in fixed.items()}

    def changes(self, when, tomorrow):
        barred = {id_: None for id_ in self.held if quarterly(when) and self.barred(id_, when)}
        return super().changes(when, tomorrow) | barred

    def replace(self, changes, when):
        for leaver, successor in changes.items():
            old = self.held.pop(leaver)
            if successor:
                q = self.price(leaver, when) * old.q * old.c / self.price(successor, when)
                self.held[successor], self.entries[successor] = Holding(q, 1, old.base_value), old.base_value
        if None in changes.values():
            self.chain(when)
        self.note(when)


class Vontobel(Calculation):
    """`short_days` has each exchange's holidays and early closes in November, and `holidays` others."""

    def __init__(self, market, short_days, holidays):
        super().__init__(market, "tr-eur")
        self.short_days, self.counts, self.events = short_days, {}, {}
        self.holidays = holidays

    def price(self, id_, when):
        event = self.events.get(id_)
        if event and event.type == "insolvency":
            holidays = self.holidays.get(self.market.instruments[id_]["exchange"], ())
            session = shift(when + DAY, -1, lambda each: weekday(each) and each not in holidays)
            if session >= event.ex_date and not any(
                self.market.traded(id_, each) for each in between(session, when)
            ):
                return 0
        priced = event.ex_date if event and event.type != "insolvency" else when
        return self.market.convert(rounded(self.market.local(id_, priced), 4), id_, when)

    def full_session(self, when):
        exchanges = {self.market.instruments[id_]["exchange"] for id_ in self.counts}
        return weekday(when) and not any(when in self.short_days.get(name, ()) for name in exchanges)

    def trades_after_an_offer(self, id_, when):
        events = self.market.acting(id_, when - 365 * DAY, when, ENDINGS)
        return all(each.type == "takeover" for each in events) and self.market.traded(id_, when)

    def choose(self, selection_day, when):
        market = self.market
        pool = [
            id_
            for id_, facts in market.instruments.items()
            if facts["luxury_fashion"] and facts["freely_tradable"] and facts["exchange"] in self.short_days
            if (not market.ended(id_, when) or self.trades_after_an_offer(id_, when))
            and market.turnover(id_, selection_day, 3, is_open=weekday) >= 10**6
            and market.market_value(id_, selection_day) >= 10**9
        ]
        return sorted(pool, key=lambda id_: -market.market_value(id_, selection_day))[:10]

    def reweight(self, ids, level, when):
        self.events = {}
        self.counts = {id_: rounded(level / len(ids) / self.price(id_, when), 6) for id_ in ids}
        self.portfolios[when] = dict(self.counts)

    def decided(self, kind):
        return [row for row in self.market.decisions if row["decision"] == kind]

    def is_silent(self, when):
        spells = [between(row["date"], row["until"])[:7] for row in self.decided("disruption")]
        return any(when in spell for spell in spells)

    def adjust(self, id_, yesterday, today):
        for action in self.market.acting(id_, yesterday, today, ENDINGS):
            self.events[id_] = action
        actions = self.market.acting(id_, yesterday, today, (*CASH, "rights", "split"))
        if actions and id_ not in self.events:
            close = rounded(self.market.local(id_, yesterday), 4)
            tax = self.market.value(self.market.instruments[id_]["country"], "rate", today)
            markdown = sum(action.amount * (1 - tax) for action in actions if action.type in CASH)
            markdown += sum(action.right(close) for action in actions if action.type == "rights")
            factor = close / (close - markdown) * prod(action.ratio for action in actions)
            self.counts[id_] = rounded(self.counts[id_] * factor, 6)

    def value(self, when):
        return sum(count * self.price(id_, when) for id_, count in self.counts.items())

    def follow_committee(self, level, when):
        for row in self.decided("replace") + self.decided("remove"):
            if row["date"] == shift(when, 1, weekday):
                value = self.counts.pop(row["id"]) * self.price(row["id"], when)
                if row["new_id"]:
                    self.counts[row["new_id"]] = rounded(value / self.price(row["new_id"], when), 6)
                else:
                    scale = level / self.value(when)
                    self.counts = {id_: rounded(count * scale, 6) for id_, count in self.counts.items()}
                self.portfolios[when] = dict(self.counts)

    def run(self, start, members, end, exactly=False):
        self.levels[start] = Fraction(100)
        self.reweight(members, self.levels[start], start)
        for today in between(start + DAY, end):
            for id_ in self.counts:
                self.adjust(id_, shift(today, -1, weekday), today)
            exact = self.value(today)
            if not self.is_silent(today):
                self.levels[today] = rounded(exact, 2)
            level = exact if exactly else rounded(exact, 2)
            if today.month == 11 and today == shift(today.replace(month=12, day=1), -1, self.full_session):
                self.reweight(self.choose(shift(today, -10, self.full_session), today), level, today)
            self.follow_committee(level, today)
        return self
