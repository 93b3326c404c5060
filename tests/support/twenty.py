"""A synthetic market of twenty shares, in which a test plants faults for the gate to find."""

import random
from datetime import date, timedelta

from indexsmith import list_held, run
from support.running import write_rule, write_tables

DAYS = [str(day) for n in range(110) if (day := date(2024, 1, 2) + timedelta(n)).weekday() < 5]
CHAINING, DAY, EVE, NEXT = "2024-03-15", "2024-03-26", "2024-03-25", "2024-03-27"

SHARES = {"BIG": 280, "MID": 120, "US": 100, "WILD": 50, "TINY": 0.1} | {f"S{n:02}": 30 for n in range(15)}
"""In millions. All begin at 100 euros, so a tenth of each is about its weight in percent."""

RULE = """
    id: twenty
    extends: blocks/divisor
    calendar: weekdays
    base: {date: 2024-01-02, level: 1000}
    variants: {tr-eur: {}, pr-eur: {}}
    selection: {where: 'id != "OUT"', rank: [free_float_value desc]}
    weighting: {by: free_float_value, count: shares, free_float: free_float}
    """


class Twenty:
    """Shares move by 1% a day, and WILD by 8%. US is listed in dollars, and OUT is never a member."""

    def __init__(self, folder, seed=1):
        self.folder, self.data, self.store = folder, folder / "data", folder / "store.db"
        self.rule, rng = write_rule(folder, RULE), random.Random(seed)
        self.closes = {}
        for id_ in [*SHARES, "OUT"]:
            deviation = 0.08 if id_ == "WILD" else 0.01
            self.closes[id_] = {day: 100 * (1 + rng.gauss(0, deviation / 2**0.5)) for day in DAYS}
        self.rates = {day: 1.1 * (1 + rng.gauss(0, 0.003)) for day in DAYS}
        self.instruments = [
            {"id": id_, "name": f"Synthetic {id_}", "currency": "USD" if id_ == "US" else "EUR"}
            for id_ in self.closes
        ]
        self.reference = [
            {"date": DAYS[0], "id": id_, "shares": round(SHARES.get(id_, 1) * 10**6), "free_float": 1}
            for id_ in self.closes
        ]
        self.actions = []

    def scale(self, id_, factor, first=DAY, last=DAYS[-1]):
        for day in (day for day in self.closes[id_] if first <= day <= last):
            self.closes[id_][day] *= factor
        return self

    def remove(self, *ids, first=DAY, last=DAY):
        for id_ in ids:
            self.closes[id_] = {day: c for day, c in self.closes[id_].items() if not first <= day <= last}
        return self

    def repeat(self, *ids, first=DAY, last=DAY):
        for id_ in ids:
            close = self.closes[id_][DAYS[DAYS.index(first) - 1]]
            self.closes[id_] |= {day: close for day in DAYS if first <= day <= last}
        return self

    def deliver_again(self, original, day=DAY):
        for closes in self.closes.values():
            closes[day] = closes[original]
        return self

    def act(self, id_, kind, day=DAY, **terms):
        self.actions.append({"ex_date": day, "id": id_, "type": kind, **terms})
        return self

    def report(self, id_, day="2024-03-14", **values):
        self.reference.append({"date": day, "id": id_, **values})
        return self

    def rate(self, value, day=DAY):
        self.rates[day] = value
        return self

    def gate(self, thresholds):
        self.rule = write_rule(self.folder, f"{RULE}gate: {thresholds}\n")
        return self

    def deliver(self, until="9999"):
        """Write the data folder as it is on an evening."""
        prices = [
            {"date": day, "id": id_, "close": f"{close:.4f}"}
            for id_, closes in self.closes.items()
            for day, close in closes.items()
            if day <= until
        ]
        rates = [
            {"date": day, "currency": "USD", "rate": f"{rate:.6f}"}
            for day, rate in self.rates.items()
            if day <= until
        ]
        return write_tables(
            self.data,
            instruments=self.instruments,
            prices=prices,
            fx=rates,
            reference=[row for row in self.reference if row["date"] <= until],
            actions=[row for row in self.actions if row["ex_date"] <= until] or "ex_date,id,type",
        )

    def run(self, day=DAYS[-1], *, until="9999", variant="tr-eur", **more):
        return run(self.rule, self.deliver(until), self.store, day, variant=variant, **more)

    def held(self, **more):
        """The day, the kind and the id of each finding that holds a day."""
        assert self.run(**more).exit_code in (0, 75)
        return [(str(each.date), each.kind, each.id) for each in list_held(self.store)]
