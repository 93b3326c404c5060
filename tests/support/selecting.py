"""Small synthetic markets for tests of selection. An instrument has 1000 shares by default."""

from fractions import Fraction

from indexsmith import calc, trading_days
from support.running import read_rows, write_rule, write_tables

START, REVIEW = "2024-03-15", "2024-06-21"
COMMON = """
extends: blocks/divisor
base: {date: 2024-03-15, level: 1000}
variants: {pr-eur: {}}
weighting: {by: free_float_value, count: weight * 1e9 / price}
"""


def days(first, last):
    return [str(day) for day in trading_days("xetra", first, last)]


def market(folder, closes, columns=None, **tables):
    """`closes` has each day's closes by id, and `columns` each attribute's values by id."""
    ids = sorted({id_ for row in closes.values() for id_ in row})
    usual = {"currency": "EUR", "shares": 1000, "free_float": 1}
    instruments = [
        {
            "id": id_,
            **usual,
            **{name: values[id_] for name, values in (columns or {}).items() if id_ in values},
        }
        for id_ in ids
    ]
    prices = [
        {"date": day, "id": id_, **(close if isinstance(close, dict) else {"close": close})}
        for day, row in closes.items()
        for id_, close in row.items()
    ]
    return write_tables(folder / "data", instruments=instruments, prices=prices, **tables)


def rule(folder, text, name="sample"):
    """An index that adds `text` to a divisor index weighted by free-float value."""
    write_rule(folder, COMMON, "common")
    return write_rule(folder, f"id: {name}\nextends: common\n{text}", name)


class Outcome:
    def __init__(self, path, data, **options):
        self.results, self.index = calc(path, data, **options), path.stem
        self.warnings = [str(each) for each in self.results.warnings]

    def rows(self, table, **wanted):
        return read_rows(self.results.csv(table), index=self.index, **wanted)

    def weights(self, day=START):
        return {row["id"]: Fraction(row["weight"]) for row in self.rows("constituents", date=day)}

    def members(self, day=START):
        return " ".join(self.weights(day))

    def review(self, column, day=START):
        return {row["id"]: row[column] for row in self.rows("selection", date=day)}


def published(**weights):
    """Exact weights, given as fractions in text, at the ten places at which they are published."""
    return {id_: round(Fraction(weight), 10) for id_, weight in weights.items()}
