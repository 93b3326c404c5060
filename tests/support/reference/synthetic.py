"""Small seeded synthetic markets, with several currencies, local holidays and corporate actions."""

from collections import defaultdict
from random import Random

from support.reference.days import between, day, xetra
from support.reference.market import CASH, ENDINGS, Market
from support.running import write_tables

PER_EURO = {"EUR": 1, "USD": 1.25, "GBP": 0.8, "GBX": 80, "CHF": 1.2, "HKD": 9.5, "JPY": 130, "KRW": 1400}
EXCHANGES = {"EUR": "XPAR", "USD": "XNYS", "GBX": "XLON", "CHF": "XSWX", "HKD": "XHKG", "JPY": "XTKS"}


class Synthetic:
    """Add companies and what happens to them, then `write`. Sizes and turnovers are in euros."""

    def __init__(self, first, last, seed=1):
        self.first, self.last, self.random = day(first), day(last), Random(seed)
        self.days = between(self.first, self.last)
        self.tables, self.companies, self.actions = defaultdict(list), {}, defaultdict(list)
        self.closed = {
            name: set(self.random.sample(self.days[1:], len(self.days) // 30)) for name in PER_EURO
        }
        self.closed["EUR"] = {each for each in self.days if not xetra(each)}

    def company(self, id_, size, currency="EUR", turnover=2e7, drift=0.0, pays=None, lists=(), **facts):
        """`pays` is the yield of a dividend each spring. `turnover` may be None or a function of the day."""
        price = self.random.uniform(20, 90)
        self.companies[id_] = (currency, price * PER_EURO[currency], turnover, drift)
        self.row("instruments", id=id_, name=f"Synthetic {id_}", currency=currency, **facts)
        free_float = f"{self.random.uniform(0.6, 1):.5f}"
        self.row("reference", date=self.first, id=id_, shares=round(size / price), free_float=free_float)
        for name in lists:
            self.member(name, id_)
        pays = self.random.uniform(0.01, 0.04) if pays is None else pays
        for year in range(self.first.year, self.last.year + 1):
            spring = [each for each in self.days[1:] if each.year == year and each.month in (4, 5, 6)]
            if pays and spring:
                open_days = [each for each in spring if xetra(each) and each not in self.closed[currency]]
                self.action(str(self.random.choice(open_days)), id_, "dividend", part=pays)

    def row(self, table, **cells):
        self.tables[table].append({k: str(v).lower() if isinstance(v, bool) else v for k, v in cells.items()})

    def member(self, universe, id_, first=None, last=None):
        self.row("members", universe=universe, id=id_, **{"from": first or self.first, "to": last})

    def action(self, ex_date, id_, type_, **terms):
        """`part` gives an amount, or a subscription price, as a fraction of the last close."""
        self.actions[id_].append({"ex_date": day(ex_date), "id": id_, "type": type_, **terms})

    def usual_actions(self, ids, first, last):
        """One of each kind for the first six of `ids`, and two pairs that share a day."""
        days = [str(each) for each in self.random.sample(between(day(first), day(last), xetra), 7)]
        self.action(days[0], ids[0], "split", new_shares=3, old_shares=1)
        self.action(
            days[1], ids[1], "rights", new_shares=2, old_shares=7, part=0.7, dividend_disadvantage=0.125
        )
        self.action(days[2], ids[2], "special_dividend", part=0.03)
        self.action(days[2], ids[2], "dividend", part=0.002)
        self.action(days[3], ids[3], "rights", new_shares=1, old_shares=9, part=0)
        self.action(days[4], ids[4], "bonus", part=0.01)
        self.action(days[4], ids[4], "split", new_shares=1, old_shares=4)
        self.action(days[5], ids[5], "rights", new_shares=1, old_shares=5, part=1.2)
        self.row("reference", date=days[6], id=ids[5], free_float="0.55555")

    def _go_ex(self, action, close):
        """Fill in the terms. Gives the markdown and the ratio."""
        part = action.pop("part", 0)
        if action["type"] in CASH:
            action["amount"] = f"{close * part:.2f}"
            return close * part, 1
        if action["type"] == "rights":
            action["price"] = f"{close * part:.2f}"
            return max(0, close * (1 - part)) / (action["old_shares"] / action["new_shares"] + 1), 1
        if action["type"] == "split":
            return 0, action["new_shares"] / action["old_shares"]
        return close * part, 1

    def _walk(self, id_, gaps, places):
        currency, price, turnover, drift = self.companies[id_]
        ends = [
            a["ex_date"] for a in self.actions[id_] if a["type"] in ENDINGS and not a.pop("trades_on", False)
        ]
        for today in self.days:
            actions = [action for action in self.actions[id_] if action["ex_date"] == today]
            for markdown, ratio in [self._go_ex(action, price) for action in actions]:
                price = (price - markdown) / ratio
            price *= 1 + drift + self.random.gauss(0, 0.01)
            closed = today in self.closed[currency] and not actions
            if not (closed or (id_, str(today)) in gaps or (ends and today >= ends[0])):
                value = turnover(today) if callable(turnover) else turnover
                value = value and round(value * PER_EURO[currency])
                self.row("prices", date=today, id=id_, close=f"{price:.{places}f}", turnover=value)

    def write(self, folder, gaps=(), places=2):
        """`gaps` has further pairs of an id and a date without a close."""
        for id_ in self.companies:
            self._walk(id_, gaps, places)
        for currency in ("USD", "GBP", "CHF", "HKD", "JPY", "KRW"):
            for today in self.days:
                rate = PER_EURO[currency] * self.random.uniform(0.98, 1.02)
                self.row("fx", date=today, currency=currency, rate=f"{rate:.4f}")
        actions = [
            action
            for each in self.actions.values()
            for action in each
            if action["ex_date"] <= self.last or "announced" in action
        ]
        write_tables(folder, **self.tables, **({"actions": actions} if actions else {}))
        (folder / "SYNTHETIC.md").write_text("This market is synthetic.\n", encoding="utf-8")
        return Market(folder)
