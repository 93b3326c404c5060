"""A data folder, read with `csv`."""

import csv
from bisect import bisect_right
from collections import defaultdict
from fractions import Fraction
from types import SimpleNamespace

from support.reference.days import DAY, between, day, months, xetra

CASH = ("dividend", "bonus", "special_dividend")
ENDINGS = ("delisting", "merger", "takeover", "nationalisation", "insolvency")
DATES = ("date", "ex_date", "announced", "from", "to", "until", "trading_ban")
TEXTS = ("id", "new_id")


def typed(column, text):
    if not text:
        return None
    if column in DATES:
        return day(text)
    if text in ("true", "false"):
        return text == "true"
    return Fraction(text) if text.lstrip("-")[0].isdigit() and column not in TEXTS else text


class History:
    """Values by date, each of which holds until the next."""

    def __init__(self, values):
        self.values, self.days = values, sorted(values)

    def last(self, when):
        position = bisect_right(self.days, when)
        return (self.days[position - 1], self.values[self.days[position - 1]]) if position else (None, None)


class Action(SimpleNamespace):
    announced = new_id = dividend_disadvantage = None

    def right(self, close, disadvantage=None):
        """The value of one subscription right."""
        disadvantage = (self.dividend_disadvantage or 0) if disadvantage is None else disadvantage
        return max(0, (close - self.price - disadvantage) / (self.old_shares / self.new_shares + 1))

    @property
    def free_ratio(self):
        """How many shares one share becomes through an issue of free shares."""
        return 1 + self.new_shares / self.old_shares if self.type == "rights" and not self.price else 1

    @property
    def ratio(self):
        if self.type == "factor":
            return self.amount
        return self.new_shares / self.old_shares if self.type == "split" else 1


class Market:
    def __init__(self, folder):
        self.folder = folder
        self.instruments = {row["id"]: row for row in self.rows("instruments")}
        self.ids = sorted(self.instruments)
        self.members, self.decisions = self.rows("members"), self.rows("decisions")
        self.forecasts = self.rows("dividend_forecasts")
        self.actions = defaultdict(list)
        for row in sorted(self.rows("actions"), key=lambda row: row["ex_date"]):
            self.actions[row["id"]].append(Action(**row))
        values = defaultdict(dict)
        tables = {"prices": "id", "reference": "id", "series": "id", "fx": "currency"}
        for table, key in (tables | {"tax_rates": "country", "gdp": "country"}).items():
            for row in self.rows(table):
                for column, value in row.items():
                    if value is not None and column not in (key, "date"):
                        values[row[key], column][row["date"]] = value
        self.histories = defaultdict(lambda: History({}), {key: History(by) for key, by in values.items()})

    def rows(self, table):
        path = self.folder / f"{table}.csv"
        if not path.exists():
            return []
        with path.open(encoding="utf-8", newline="") as file:
            return [{key: typed(key, text) for key, text in row.items()} for row in csv.DictReader(file)]

    def value(self, key, column, when):
        value = self.histories[key, column].last(when)[1]
        return self.instruments.get(key, {}).get(column) if value is None else value

    def listed_in(self, universe, when):
        spells = [row for row in self.members if row["universe"] == universe]
        return sorted(row["id"] for row in spells if row["from"] <= when <= (row["to"] or when))

    def acting(self, id_, after, until, types=None):
        actions = [action for action in self.actions[id_] if after < action.ex_date <= until]
        return [action for action in actions if types is None or action.type in types]

    def ended(self, id_, when):
        return any(action.type in ENDINGS and action.ex_date <= when for action in self.actions[id_])

    def splits(self, id_, after, until):
        ratio = Fraction(1)
        for action in self.acting(id_, after, until, ["split", "rights"]):
            ratio *= action.ratio * action.free_ratio
        return ratio

    def shares(self, id_, when):
        known, shares = self.histories[id_, "shares"].last(when)
        return shares * self.splits(id_, known, when)

    def per_euro(self, currency, when):
        if currency in ("GBX", "GBp"):
            return 100 * self.per_euro("GBP", when)
        return 1 if currency == "EUR" else self.value(currency, "rate", when)

    def convert(self, amount, id_, when, currency="EUR"):
        listing = self.instruments[id_]["currency"]
        if listing == currency:
            return amount
        return amount * self.per_euro(currency, when) / self.per_euro(listing, when)

    def traded(self, id_, when):
        return when in self.histories[id_, "close"].values

    def local(self, id_, when):
        """The last close, adjusted for the actions since."""
        known, close = self.histories[id_, "close"].last(when)
        if close is None or known == when:
            return close
        return self.ex_price(close, self.acting(id_, known, when))

    @staticmethod
    def ex_price(close, actions):
        """What a share is worth in theory after the actions of one day."""
        price = close - sum(action.amount for action in actions if action.type in CASH)
        price -= sum(action.right(close) for action in actions if action.type == "rights")
        for action in actions:
            price /= action.ratio
        return price

    def price(self, id_, when, currency="EUR"):
        return self.convert(self.local(id_, when), id_, when, currency)

    def market_value(self, id_, when):
        return self.price(id_, when) * self.shares(id_, when)

    def turnover(self, id_, when, window, currency="EUR", is_open=xetra):
        """The mean over the days of the last `window` months that have one; 0 if none has."""
        known = self.histories[id_, "turnover"].values
        days = [each for each in between(when - months(window) + DAY, when, is_open) if each in known]
        return sum(self.convert(known[each], id_, each, currency) for each in days) / (len(days) or 1)
