"""The DAXglobal indices."""

from fractions import Fraction

from support.reference.arithmetic import best, capped, fractions_of, largest_remainder, rounded, totals
from support.reference.days import last_month_end, shift
from support.reference.laspeyres import Laspeyres

RECEIPTS, CHINESE = ("ADR", "GDR"), ("H-share", "red chip")
MILLION = 10**6
ASIAN_TAX = dict.fromkeys(["CN", "HK", "IN", "MY", "PH", "SG"], "0")
ASIAN_TAX |= {"ID": "0.15", "KR": "0.275", "TW": "0.3", "TH": "0.1"}


class Global(Laspeyres):
    free_float = False
    review_months = (9,)

    def having(self, when, **wanted):
        return [
            id_
            for id_ in self.market.ids
            if all(self.market.value(id_, name, when) in values for name, values in wanted.items())
            and not self.market.ended(id_, shift(when, 1))
        ]

    def dollars(self, when):
        return lambda id_: self.market.turnover(id_, when, 3, "USD")

    def by_size(self, ids, when):
        return self.ranked(ids, when, lambda id_: self.market.market_value(id_, when))


class Russia(Global):
    review_months = (3, 6, 9, 12)
    country, exchanges, seats = "RU", ("XLON", "XNYS"), 30

    def choose(self, when):
        receipts = self.having(when, country=[self.country], exchange=self.exchanges, listing=RECEIPTS)
        turnover = {id_: self.dollars(when)(id_) for id_ in receipts}
        return self.ranked([id_ for id_ in receipts if turnover[id_] > MILLION], when, turnover.get)[
            : self.seats
        ]


class India(Russia):
    country, exchanges, seats = "IN", ("XLON", "XNYS", "XNAS"), 25
    cap = Fraction(15, 100)


class Bric(Global):
    weighting_factors = True

    def choose(self, when):
        ids = self.having(when, country=["BR", "RU", "IN"], exchange=India.exchanges, listing=RECEIPTS)
        ids += self.having(when, country=["CN"], listing=CHINESE)
        liquid = [id_ for id_ in ids if self.dollars(when)(id_) > MILLION]
        return best(self.by_size(liquid, when), self.attribute("country", when), lambda country: 10)

    def capped(self, values, when):
        country = self.attribute("country", when)
        values = capped(values, Fraction(35, 100), country)
        most, result = sum(values.values()) / 10, {}
        for name, size in totals(values, country).items():
            inside = fractions_of(
                capped({i: v for i, v in values.items() if country(i) == name}, most / size)
            )
            result |= {id_: share * size for id_, share in inside.items()}
        return result


class AlternativeEnergy(Global):
    free_float = True
    sectors = ("Ethanol", "Geothermal/Hydro/Batteries", "Natural gas", "Solar", "Wind")

    def choose(self, when):
        cutoff, chosen = last_month_end(when, [8]), []
        for sector in self.sectors:
            ids = self.having(cutoff, sector=[sector])
            by_turnover, by_size = self.ranked(ids, cutoff, self.dollars(cutoff)), self.by_size(ids, cutoff)
            sums = {id_: by_turnover.index(id_) + by_size.index(id_) for id_ in ids}
            chosen += sorted(by_turnover, key=sums.get)[:3]
        return chosen

    def capped(self, values, when):
        return capped(values, Fraction(1, 5), self.attribute("sector", when))


class Asia(Global):
    weighting_factors = True

    def tax(self, id_, when):
        return Fraction(ASIAN_TAX[self.market.value(id_, "country", when)])

    def ranking(self, when):
        ids = self.having(when, country=ASIAN_TAX.keys() - {"IN", "CN"}, listing=["share"])
        ids += self.having(when, country=["IN"], listing=["ADR"])
        ids += self.having(when, country=["CN"], listing=CHINESE)
        return self.by_size([id_ for id_ in ids if self.market.turnover(id_, when, 3) >= MILLION], when)

    def choose(self, when):
        ranking, country = self.ranking(when), self.attribute("country", when)
        companies, full = totals(dict.fromkeys(ranking, 1), country), {}
        while True:
            economies = {name: self.market.value(name, "gdp", when) for name in companies if name not in full}
            seats = largest_remainder(40 - sum(full.values()), economies)
            if not (short := {name: companies[name] for name in seats if seats[name] > companies[name]}):
                return best(ranking, country, (seats | full).get)
            full |= short

    def weights(self, ids, when):
        country = self.attribute("country", when)
        members = totals(dict.fromkeys(ids, 1), country)
        economies = {name: self.market.value(name, "gdp", when) for name in members}
        shares = fractions_of(capped(economies, Fraction(3, 10)))
        return {id_: shares[country(id_)] / members[country(id_)] for id_ in ids}

    def counts(self, ids, when):
        weights = self.weights(ids, when)
        return {id_: rounded(weights[id_] / self.price(id_, when) * 10**9, 2) for id_ in ids}

    def successor_count(self, id_, leaver_value, when):
        return rounded(leaver_value / self.price(id_, when), 2)


class AsiaSector(Asia):
    def __init__(self, market, variant, sector):
        super().__init__(market, variant)
        self.sector = sector

    def choose(self, when):
        sector = self.attribute("sector", when)
        return [id_ for id_ in self.ranking(when) if sector(id_) == self.sector][:15]

    def weights(self, ids, when):
        return fractions_of(dict.fromkeys(ids, 1))
