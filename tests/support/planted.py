"""Seeded faults planted in the real DAX of 2012 to 2015, in our data or behind the published levels."""

import random
from dataclasses import dataclass
from datetime import date

import indexsmith
from support.running import read_rows, write_tables

START = {"variant": "tr-eur", "start": "2012-12-21", "level": "7636.23"}
KINDS = ("close", "missed dividend", "wrong dividend", "split", "count", "member", "drift")


@dataclass
class Planted:
    kind: str
    id: str
    side: str
    day: str
    """The first on which the levels differ."""
    lasts: int
    """The days for which the difference follows the member's price."""
    comparison: indexsmith.Comparison

    @property
    def day_is_right(self):
        return [str(each.date) for each in self.comparison.breaks] == [self.day]

    @property
    def member_is_first(self):
        suspects = self.comparison.breaks[0].suspects if self.comparison.breaks else ()
        return bool(suspects) and suspects[0].id == self.id


class Dax:
    def __init__(self, shared, folder):
        source = shared / "data/dax-2012-2015"
        self.clean, self.folder = source / "data", folder
        self.tables = {path.stem: read_rows(path) for path in self.clean.glob("*.csv")}
        self.published = {
            row["date"]: float(row["tr-eur"]) for row in read_rows(source / "expected/levels.csv")
        }
        self.days = list(self.published)
        self.chainings = sorted({row["date"] for row in self.tables["reference"]})
        self.members = [row["id"] for row in self.tables["members"]]

    def copy(self):
        return {name: [dict(row) for row in rows] for name, rows in self.tables.items()}

    def write(self, tables):
        return write_tables(self.folder / "data", **tables)

    def levels(self, data):
        rows = indexsmith.calc("dax", data, **START).levels.to_pylist()
        return {str(row["date"]): row["level"] for row in rows}

    def compare(self, published, data=None, places=2):
        rows = [{"date": day, "close": f"{level:.{places}f}"} for day, level in published.items()]
        file = write_tables(self.folder, published=rows) / "published.csv"
        return indexsmith.compare("dax", file, data=data or self.clean, **START)

    def with_fee(self, rate, since):
        """The published levels less a yearly fee that accrues on calendar days."""
        elapsed = {
            day: max((date.fromisoformat(day) - date.fromisoformat(since)).days, 0) for day in self.days
        }
        return {day: round(x * (1 - rate / 365) ** elapsed[day], 2) for day, x in self.published.items()}

    def plant(self, seed):
        """A fault that changes no level, such as a larger count of a capped member, is drawn again."""
        draw, kind = random.Random(seed), KINDS[seed % len(KINDS)]
        while True:
            tables, side = self.copy(), draw.choice(["ours", "published"])
            if kind == "drift":
                rate = draw.choice([-1, 1]) * draw.uniform(0.0005, 0.02)
                id_, side, spoilt = "dax", "published", self.with_fee(rate, draw.choice(self.days[:-30]))
            else:
                id_ = self._spoil(tables, kind, draw)
                spoilt = self.levels(self.write(tables))
            if differing := [day for day in self.days if spoilt[day] != self.published[day]]:
                break
        end = min([day for day in self.chainings if day >= differing[0]], default=self.days[-1])
        lasts = 0 if kind in ("close", "drift") else self.days.index(end) - self.days.index(differing[0]) + 1
        found = self.compare(self.published, self.folder / "data") if side == "ours" else self.compare(spoilt)
        return Planted(kind, id_, side, differing[0], lasts, found)

    def _spoil(self, tables, kind, draw):
        error = 1 + draw.choice([-1, 1]) * draw.uniform(0.02, 0.3)
        if kind == "close":
            row = draw.choice([row for row in tables["prices"] if row["date"] > self.days[0]])
            row["close"] = round(float(row["close"]) * error, 3)
        elif kind == "count":
            row, column = draw.choice(tables["reference"]), draw.choice(["shares", "free_float"])
            value = float(row[column]) * error
            row[column] = round(value) if column == "shares" else round(min(value, 1), 4)
        elif kind == "member":
            row, last = draw.choice(tables["members"]), draw.choice(self.chainings[1:])
            row["to"] = last
        else:
            wanted = "split" if kind == "split" else "dividend"
            row = draw.choice([row for row in tables["actions"] if row["type"] == wanted])
            if kind == "wrong dividend":
                row["amount"] = round(float(row["amount"]) * draw.choice([0.5, 0.7, 1.3, 2]), 2)
            else:
                tables["actions"].remove(row)
        return row["id"]
