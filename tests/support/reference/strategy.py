"""The baskets of the guide to the strategy indices."""

from fractions import Fraction
from math import floor

from support.reference.arithmetic import fractions_of, rounded
from support.reference.days import DAY, between, friday, last_month_end, months, quarterly, shift
from support.reference.laspeyres import Laspeyres


def cancelled(market, id_, when, window):
    """Whether a cancellation has become known in the last months."""
    notices = [action for action in market.actions[id_] if action.type == "dividend_cancelled"]
    return any(when - months(window) < (each.announced or each.ex_date) <= when for each in notices)


class DivDax(Laspeyres):
    review_months = (9,)

    def dividend_yield(self, id_, when):
        paid = self.market.acting(id_, when - months(12), when, ["dividend"])
        return sum(action.amount / self.market.local(id_, action.ex_date - DAY) for action in paid)

    def choose(self, when):
        candidates = self.market.listed_in("DAX", shift(when, 1))
        self.ranking = self.ranked(candidates, when, lambda id_: self.dividend_yield(id_, when))
        return self.ranking[:15]

    @staticmethod
    def last_day(notice):
        chainings = between(notice.announced, notice.ex_date - DAY, quarterly)
        return chainings[0] if chainings else shift(notice.announced, 2)

    def changes(self, when, tomorrow):
        dax = self.market.listed_in("DAX", tomorrow)
        leavers = [
            id_
            for id_ in self.held
            if id_ not in dax
            or any(
                a.type == "dividend_cancelled" and self.last_day(a) == when for a in self.market.actions[id_]
            )
        ]
        waiting = (
            id_
            for id_ in self.ranking
            if id_ in dax and id_ not in self.held and not cancelled(self.market, id_, when, 12)
            if self.dividend_yield(id_, when)
        )
        return {id_: next(waiting, None) for id_ in leavers}


class DivDaxPoints(DivDax):
    """Section 3.7.1, on the price variant. An amount is for a share held before a split of the same day."""

    def __init__(self, market):
        super().__init__(market, "pr-eur")
        self.points, self.year = {}, 0

    def close(self, yesterday, today):
        super().close(yesterday, today)
        paid = {
            id_: sum(each.amount for each in self.market.acting(id_, yesterday, today, ["dividend", "bonus"]))
            / self.market.splits(id_, yesterday, today)
            for id_ in self.held
        }
        self.year += self.K * self.interim(today, paid)
        self.points[today] = rounded(self.year, 2)
        if today.month == 12 and quarterly(today):
            self.year = 0


class Seasonal(Laspeyres):
    base = 1000

    def choose(self, when):
        return self.market.listed_in("DAX", shift(when, 1))

    def is_frozen(self, when):
        return when.month in (8, 9)


class Export(Laspeyres):
    review_months = (9,)

    def choose(self, when):
        self.rankings = []
        for parent in ("DAX", "MDAX"):
            ids = self.market.listed_in(parent, shift(when, 1))
            ids = [
                i for i in ids if self.market.value(i, "sector", when) not in ("Banks", "Financial Services")
            ]
            self.rankings.append(self.ranked(ids, when, self.attribute("export_share", when)))
        return [id_ for ranking in self.rankings for id_ in ranking[:5]]

    def changes(self, when, tomorrow):
        """The successor comes from the leaver's own index, which keeps five from each."""
        return {
            leaver: next(id_ for id_ in ranking if id_ not in self.held and not self.market.ended(id_, when))
            for leaver in super().changes(when, tomorrow)
            for ranking in self.rankings
            if leaver in ranking
        }

    def successor_count(self, id_, leaver_value, when):
        return floor(leaver_value / self.market.price(id_, when) / self.ff(id_, when))


class Family(Laspeyres):
    base = 1000

    def choose(self, when):
        def is_family(id_):
            stake = self.market.value(id_, "family_stake", when)
            on_board = self.market.value(id_, "family_on_board", when)
            return stake >= Fraction(1, 4) or (stake >= Fraction(1, 20) and on_board)

        return list(filter(is_family, self.market.listed_in("Prime Standard", shift(when, 1))))

    def changes(self, when, tomorrow):
        listed = self.market.listed_in("Prime Standard", tomorrow)
        return {id_: None for id_ in self.held if id_ not in listed}


class Family30(Family):
    def choose(self, when):
        liquid = [id_ for id_ in super().choose(when) if self.market.turnover(id_, when, 3) >= 500_000]
        return self.ranked(liquid, when, lambda id_: self.size(id_, when))[:30]


class MaximumDividend(Laspeyres):
    free_float = False
    weighting_factors = True
    review_months = (5, 11)

    def is_chaining(self, when):
        return when.month in self.review_months and when == friday(2, when)

    def ranking_list(self, when, hdax):
        """Who qualifies at a month's end, with the yield from the next second Friday to the next review."""
        market, first = self.market, friday(2, when + months(1))
        last = between(first + DAY, first + months(7), self.is_chaining)[0]
        yields = {}
        for id_ in hdax:
            known = [row for row in market.forecasts if row["id"] == id_ and row["date"] <= when]
            latest = [row for row in known if row["date"] == max(each["date"] for each in known)]
            expected = sum(row["amount"] for row in latest if first < row["ex_date"] <= last)
            size = market.market_value(id_, when) * rounded(market.value(id_, "free_float", when), 4)
            if expected and size >= 10**9 and market.turnover(id_, when, 3) >= 2 * 10**6:
                expected /= market.splits(id_, latest[0]["date"], when)
                yields[id_] = expected / market.local(id_, when)
        return {id_: yields[id_] for id_ in self.ranked(yields, when, yields.get)}

    def eligible(self, when):
        hdax = self.market.listed_in("HDAX", shift(when, 1))
        return [id_ for id_ in hdax if not cancelled(self.market, id_, when, 6)]

    def choose(self, when):
        cutoff, eligible = last_month_end(when, (4, 10)), self.eligible(when)
        yields = self.ranking_list(cutoff, eligible)
        previous = {id_: self.yields[id_] for id_ in self.held if id_ in eligible and id_ not in yields}
        chosen = [*yields, *self.ranked(previous, cutoff, previous.get)][:20]
        self.yields = {id_: (previous | yields)[id_] for id_ in chosen}
        return chosen

    def counts(self, ids, when):
        weights = fractions_of(self.capped(self.yields, when))
        return {id_: weights[id_] / self.market.price(id_, when) * 10**9 for id_ in ids}

    def changes(self, when, tomorrow):
        if when != friday(2, when) or self.is_chaining(when):
            return {}
        eligible = self.eligible(when)
        leavers = [id_ for id_ in self.held if id_ not in eligible]
        waiting = [id_ for id_ in self.ranking_list(last_month_end(when), eligible) if id_ not in self.held]
        changes = dict(zip(leavers, waiting, strict=False))
        self.yields |= {successor: self.yields[leaver] for leaver, successor in changes.items()}
        return changes

    def successor_count(self, id_, leaver_value, when):
        return leaver_value / self.market.price(id_, when)


class CappedAllShare(Laspeyres):
    base = 1000

    def choose(self, when):
        closes = {id_: self.market.histories[id_, "close"].last(when)[0] for id_ in self.market.ids}
        priced = [id_ for id_, known in closes.items() if known and when - known <= 10 * DAY]
        return [id_ for id_ in priced if not self.market.ended(id_, shift(when, 1))]
