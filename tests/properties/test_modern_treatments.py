"""The treatments of `modern-all-share` on random markets, against a plain calculation in fractions."""

from collections import defaultdict
from decimal import Decimal
from fractions import Fraction

import pytest

from indexsmith import calc
from support.drawn.markets import CASH, DAYS, ENDINGS, WEEKDAYS, DrawnMarket
from support.reference.arithmetic import rounded
from support.running import read_rows, write_rule, write_tables

TAX = Fraction("0.25")
REVIEW = next(day for day in WEEKDAYS if day.isoformat() == "2024-03-15")


def with_offers(rng, tables):
    """Some of the endings pay in shares of S0, and a few more counts are reported."""
    for row in tables["actions"]:
        if row["type"] in ("merger", "takeover"):
            row |= {
                "new_id": "S0",
                "new_shares": rng.randint(1, 3),
                "old_shares": 4,
                "amount": rng.choice([0, 9]),
            }
    for row in [row for row in tables["reference"] if row["date"] == DAYS[0]]:
        day = rng.choice(WEEKDAYS[1:])
        if all((each["date"], each["id"]) != (day, row["id"]) for each in tables["reference"]):
            tables["reference"].append(
                row | {"date": day, "shares": int(row["shares"] * rng.uniform(0.9, 1.1))}
            )
    instruments = [row | {"country": "DE"} for row in tables["instruments"]]
    return {**tables, "instruments": instruments, "tax_rates": [{"country": "DE", "rate": "0.25"}]}


class Plain:
    """A fund that does what the description of the index says, one day after another."""

    def __init__(self, tables, kind, at_close):
        self.kind, self.at_close, self.rows = kind, at_close, defaultdict(list)
        for name in ("prices", "reference", "actions", "fx"):
            for row in tables[name]:
                exact = {
                    key: Fraction(each) if isinstance(each, int | Decimal) else each
                    for key, each in row.items()
                }
                self.rows[name, max(row.get("date") or row["ex_date"], DAYS[0])].append(exact)
        self.currencies = {row["id"]: row["currency"] for row in tables["instruments"]}
        self.rates, self.prices, self.issued, self.floats = {"EUR": 1}, {}, {}, {}
        self.held, self.ended = {}, set()

    def value(self, prices):
        rates = self.rates | {"GBX": 100 * self.rates["GBP"]}
        euros = sum(prices[id_] * q * ff / rates[self.currencies[id_]] for id_, (q, ff) in self.held.items())
        return euros * rates["USD"]

    def levels(self):
        level, levels = Fraction(1000), []
        for day in WEEKDAYS:
            accrued = {}
            if self.held:
                self.end_listings(day)
                opening, accrued = self.open(day)
                divisor = self.value(opening) / level
            self.read(day)
            if self.held:
                level = (
                    self.value({id_: self.prices[id_] + accrued.get(id_, 0) for id_ in self.held}) / divisor
                )
            levels.append(rounded(level, 2))
            for id_ in (row["id"] for row in self.rows["reference", day] if row["id"] in self.held):
                if abs(self.issued[id_] / self.held[id_][0] - 1) >= Fraction(5, 100):
                    self.held[id_] = self.issued[id_], self.held[id_][1]
            if day in (DAYS[0], REVIEW):
                self.held = {
                    id_: (self.issued[id_], self.floats[id_]) for id_ in self.prices.keys() - self.ended
                }
        return levels

    def read(self, day):
        self.rates |= {row["currency"]: row["rate"] for row in self.rows["fx", day]}
        self.prices |= {row["id"]: row["close"] for row in self.rows["prices", day]}
        self.issued |= {row["id"]: row["shares"] for row in self.rows["reference", day]}
        self.floats |= {row["id"]: row["free_float"] for row in self.rows["reference", day]}

    def end_listings(self, day):
        for row in (row for row in self.rows["actions", day] if row["type"] in ENDINGS):
            self.ended.add(row["id"])
            count, free_float = self.held.pop(row["id"])
            if "new_id" in row:
                (q, ff), received = self.held["S0"], count * row["new_shares"] / row["old_shares"]
                self.held["S0"] = q + received, (q * ff + received * free_float) / (q + received)

    def counted(self, row):
        """The part of a payment that this variant reinvests."""
        if self.kind == "pr" and row["type"] != "special_dividend":
            return 0
        return row["amount"] * (1 - TAX if self.kind == "nr" else 1)

    def open(self, day):
        """The last closes as the index sees them after the day's actions, and what waits for the close."""
        opening, accrued, closes = (
            dict(self.prices),
            {},
            {row["id"]: row["close"] for row in self.rows["prices", day]},
        )
        for id_ in sorted({row["id"] for row in self.rows["actions", day]} & self.held.keys()):
            rows = [row for row in self.rows["actions", day] if row["id"] == id_]
            cash = [row for row in rows if row["type"] in CASH]
            waiting = [
                row
                for row in cash
                if self.at_close and row["type"] != "special_dividend" and self.counted(row)
            ]
            later, paid = (sum(row["amount"] for row in some) for some in (waiting, cash))
            (q, ff), price, shares = self.held[id_], self.prices[id_] - paid, 1
            opening[id_] -= sum(self.counted(row) for row in cash if row not in waiting)
            for row in rows:
                new = row["new_shares"] / row["old_shares"] if "old_shares" in row else None
                if row["type"] == "rights" and row["price"] < price:
                    opening[id_] *= (price + later + new * row["price"]) / (price + later)
                    price += new * row["price"]
                    shares, self.issued[id_] = shares * (1 + new), self.issued[id_] * (1 + new)
                elif row["type"] == "split":
                    shares, self.issued[id_] = shares * new, self.issued[id_] * new
                elif row["type"] == "factor":
                    shares *= row["amount"]
                elif row["type"] == "spin_off":
                    self.held[row["new_id"]], opening[row["new_id"]] = (q * new, ff), 0
                    price -= new * closes[row["new_id"]]
            self.held[id_], self.prices[id_] = (q * shares, ff), price / shares
            opening[id_], accrued[id_] = opening[id_] / shares, sum(map(self.counted, waiting)) / shares
        return opening, accrued


def calculated(folder, tables, variant, at_close):
    blocks = "[modern-all-share, blocks/reinvest-at-close]" if at_close else "modern-all-share"
    rule = write_rule(folder, f"id: drawn\nextends: {blocks}\nbase: {{date: {DAYS[0]}, level: 1000}}")
    results = calc(
        rule, write_tables(folder / "data", **tables), variant=variant, to=WEEKDAYS[-1], only="levels"
    )
    return [Fraction(row["level"]) for row in read_rows(results.csv("levels"))]


def test_the_levels_are_those_of_a_plain_calculation(rng, tmp_path):
    tables = with_offers(rng, DrawnMarket(rng).tables)
    kind, at_close = rng.choice(["pr", "tr", "nr"]), rng.random() < 0.5
    assert calculated(tmp_path, tables, f"{kind}-usd", at_close) == Plain(tables, kind, at_close).levels()


@pytest.mark.parametrize("at_close", [False, True])
def test_prices_that_move_only_by_their_actions_leave_the_level_still(rng, tmp_path, at_close):
    tables = with_offers(rng, DrawnMarket(rng, still=True).tables)
    assert set(calculated(tmp_path, tables, "tr-usd", at_close)) == {1000}
