"""A synthetic market of eight shares with a family of indices on it, and the commands that publish them."""

import json
import random
import sqlite3
from contextlib import closing
from datetime import date, timedelta

from indexsmith import calc
from indexsmith.api.production import export, verify
from indexsmith.calculation.tables import HEADERS
from support.running import indexsmith, write_rule, write_tables

DAYS = [str(day) for n in range(33) if (day := date(2021, 3, 1) + timedelta(n)).weekday() < 5][:24]
"""Xetra's days from 1 March to 1 April 2021. The chaining is on 19 March, and 2 April is a holiday."""

RULES = {
    "six": """
        id: six
        extends: blocks/deutsche-boerse-equity
        base: {date: 2021-03-01, level: 1000}
        variants: {tr-eur: {}, pr-eur: {}}
        parameters:
          cap: {value: 20%, about: The largest weight.}
          limit_distributions: {value: true}
        selection: {where: 'member_of("LIST")', rank: [free_float_value desc]}
        weighting: {caps: [{each: company, limit: cap}]}
        changes:
          deletion: {after: [leaves LIST]}
          admission: {after: [joins LIST], do: add, count: floor(shares)}
        """,
    "double": """
        id: double
        kind: derived
        calendar: xetra
        base: {date: 2021-03-01, level: 100}
        variants: {tr-eur: {}}
        inputs: {U: {index: six}}
        state: {I: {start: level}, V: {start: U}}
        level: {formula: I * (1 + 2 * (U / V - 1))}
        triggers: {close: {set: {I: level, V: U}}}
        """,
    "points": """
        id: points
        extends: blocks/dividend-points
        base: {date: 2021-03-01, level: 0}
        variants: {tr-eur: {}}
        inputs: {DP: {index: six}}
        """,
    "spread": """
        id: spread
        kind: derived
        calendar: xetra
        base: {date: 2021-03-01, level: 100}
        variants: {tr-eur: {}}
        inputs: {X: {series: X}, Y: {series: Y}}
        level: {formula: X - Y}
        """,
}


def market(seed=1):
    """A to F are in the list, G replaces F on 24 March, and H is never in it. E is listed in dollars."""
    rng, ids = random.Random(seed), "ABCDEFGH"
    closes, prices = {id_: rng.uniform(40, 90) for id_ in ids}, []
    for day in DAYS:
        closes = {id_: close * rng.uniform(0.98, 1.02) for id_, close in closes.items()}
        closes["B"] /= 2 if day == "2021-03-15" else 1
        closes["C"] *= 0.8 if day == "2021-03-26" else 1
        prices += [{"date": day, "id": id_, "close": f"{close:.2f}"} for id_, close in closes.items()]
    return {
        "instruments": [
            {"id": id_, "name": f"Synthetic {id_}", "currency": "USD" if id_ == "E" else "EUR"} for id_ in ids
        ],
        "prices": prices,
        "reference": [
            {"date": DAYS[0], "id": id_, "shares": rng.randrange(10**6, 5 * 10**6), "free_float": "0.8"}
            for id_ in ids
        ],
        "actions": [
            {"ex_date": "2021-03-10", "id": "A", "type": "dividend", "amount": "1.5"},
            {"ex_date": "2021-03-15", "id": "B", "type": "split", "new_shares": 2, "old_shares": 1},
            {"ex_date": "2021-03-26", "id": "C", "type": "special_dividend", "amount": "14"},
        ],
        "members": [
            *({"universe": "LIST", "id": id_, "from": DAYS[0], "to": ""} for id_ in "ABCDE"),
            {"universe": "LIST", "id": "F", "from": DAYS[0], "to": "2021-03-23"},
            {"universe": "LIST", "id": "G", "from": "2021-03-24", "to": ""},
        ],
        "fx": [{"date": day, "currency": "USD", "rate": f"{rng.uniform(1.1, 1.2):.4f}"} for day in DAYS],
        "series": [
            {"date": day, "id": id_, "value": base + step * n}
            for n, day in enumerate(DAYS)
            for id_, base, step in (("X", 150, 3), ("Y", 50, 1))
        ],
    }


def known_on(tables, day):
    """The tables as a vendor would have delivered them on an evening."""
    known = {
        name: [
            dict(row) for row in rows if (row.get("date") or row.get("ex_date") or row.get("from", "")) <= day
        ]
        for name, rows in tables.items()
    }
    for row in (row for row in known["members"] if row["to"] >= day):
        row["to"] = ""
    return known


class Desk:
    """Edit `tables`: each command writes them to the data folder first."""

    def __init__(self, folder, seed=1):
        self.folder, self.data, self.store = folder, folder / "data", folder / "store.db"
        self.rules, self.tables = folder / "rules", market(seed)
        for name, text in RULES.items():
            write_rule(self.rules, text, name)
        self.deliver()

    def deliver(self):
        for name, rows in self.tables.items():
            if rows:
                write_tables(self.data, **{name: rows})
            else:
                (self.data / f"{name}.csv").unlink(missing_ok=True)

    def row(self, table, **cells):
        (found,) = (row for row in self.tables[table] if cells.items() <= row.items())
        return found

    def drop(self, table, unwanted):
        self.tables[table] = [row for row in self.tables[table] if not unwanted(row)]

    def edit_rule(self, name, old, new):
        path = self.rules / f"{name}.yaml"
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))

    def arguments(self, only=None):
        self.deliver()
        return [
            self.rules / f"{only}.yaml" if only else self.rules,
            "--data",
            self.data,
            "--store",
            self.store,
        ]

    def run(self, day, *more, only=None):
        """The result also has `summary`, and `series` and `statuses` by `index variant`."""
        result = indexsmith("run", *self.arguments(only), "--date", day, "--format", "json", *more)
        result.summary = json.loads(result.stdout)
        result.series = {f"{each['index']} {each['variant']}": each for each in result.summary["series"]}
        result.statuses = {name: each["status"] for name, each in result.series.items()}
        assert result.summary["exit_code"] == result.exit_code
        return result

    def publish(self, *days, only=None):
        for day in days:
            result = self.run(day, only=only)
            assert result.exit_code == 0, result.stderr
        return result

    def restate(self, first, *more, only=None):
        return indexsmith(
            "restate", *self.arguments(only), "--from", first, "--reason", "a correction", *more
        )

    def sql(self, statement, *values):
        with closing(sqlite3.connect(self.store)) as connection, connection:
            return connection.execute(statement, values).fetchall()

    def assert_as_calculated(self, day, **more):
        """The store verifies, and has just what one calculation from the data folder gives."""
        self.deliver()
        assert files(export(self.store)) == files(calc(self.rules, self.data, to=day, **more))
        assert verify(self.store).series


def files(results):
    return {name: results.csv(name) for name in HEADERS}


def having(status, result):
    return sorted(name for name, each in result.statuses.items() if each == status)


def restore(script, path):
    """Make a store from its dump in SQL."""
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(script.read_text("utf-8"))
