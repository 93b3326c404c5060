"""The weights that a rule gives a synthetic market in which each instrument has a few attributes."""

from fractions import Fraction

from indexsmith.api.calculating import calc
from support.running import read_rows, write_rule, write_tables

DAYS = ["2024-03-08", *(f"2024-03-{day}" for day in (11, 12, 13, 14, 15))]
"""The index starts on the last."""

RULE = """
id: weighted
calendar: weekdays
base: {date: 2024-03-15, level: 1000}
variants: {pr-eur: {}}
"""


class Weighted:
    """`weighting` has the section's keys but `count`. Each column has a value for S00, S01 and so on."""

    def __init__(self, folder, weighting, closes=None, blocks=(), tables=None, **columns):
        size = len(closes or next(iter(columns.values())))
        self.ids = [f"S{n:02}" for n in range(size)]
        rows = [
            {"id": id_, "currency": "EUR"} | {name: column[n] for name, column in columns.items()}
            for n, id_ in enumerate(self.ids)
        ]
        prices = [
            {"date": day, "id": id_, "close": close}
            for id_, row in zip(self.ids, closes or [[1] * len(DAYS)] * size, strict=True)
            for day, close in zip(DAYS, row, strict=True)
        ]
        declared = ", ".join(
            f"{name}: {{}}" for name in columns if name not in ("company", "sector", "country")
        )
        text = f"{RULE}extends: [{', '.join(['blocks/divisor', *blocks])}]\ndata: {{{declared}}}\n"
        text += f"weighting: {{count: weight * 1e15 / price, {weighting}}}\n"
        self.rule = write_rule(folder, text)
        self.data = write_tables(folder / "data", instruments=rows, prices=prices, **tables or {})
        self.results = calc(self.rule, self.data)
        self.warnings = [str(warning) for warning in self.results.warnings]
        held = {row["id"]: Fraction(row["weight"]) for row in read_rows(self.results.csv("constituents"))}
        self.weights = [held.get(id_, Fraction(0)) for id_ in self.ids]

    def has(self, *expected):
        """Whether the published weights are these, to the ten places that are published."""
        pairs = zip(self.weights, expected, strict=True)
        return all(abs(found - Fraction(wanted)) <= Fraction("5e-11") for found, wanted in pairs)
