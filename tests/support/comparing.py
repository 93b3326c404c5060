"""The engine's output files beside a reference calculation."""

import shutil
from collections import defaultdict
from fractions import Fraction

from indexsmith import calc
from support.reference.arithmetic import rounded
from support.reference.days import day
from support.running import indexsmith, read_rows, write_tables


def as_printed(count, printed):
    """A count that no rule rounds is printed to ten places, or to as few as six if it is large."""
    return printed if printed in [rounded(count, places) for places in range(6, 11)] else count


class Output:
    """One series as the engine publishes it."""

    def __init__(self, rule, folder, variant, start=None, level=None, to=None):
        self.results = calc(rule, folder, variant=variant, start=start, level=level, to=to)
        self.warnings = [str(warning) for warning in self.results.warnings]
        self.levels = {day(row["date"]): Fraction(row["level"]) for row in self.rows("levels")}
        self.factors = {day(row["date"]): Fraction(row["K"]) for row in self.rows("chainings") if row["K"]}
        self.adjustments = {
            (day(row["ex_date"]), row["id"]): Fraction(row["c"])
            for row in self.rows("adjustments")
            if row["c"]
        }
        self.portfolios = defaultdict(dict)
        for row in self.rows("constituents"):
            self.portfolios[day(row["date"])][row["id"]] = Fraction(row["shares"])

    def rows(self, table, **wanted):
        return read_rows(self.results.csv(table), **wanted)

    def members(self, date):
        return {row["id"] for row in self.rows("constituents", date=date)}

    def weights(self, date):
        return {row["id"]: float(row["weight"]) for row in self.rows("constituents", date=date)}

    def review(self, date):
        return {row["id"]: row for row in self.rows("selection", date=date)}

    def assert_agrees(self, reference):
        """Counts, c, K and levels, in the order in which a difference would spread."""
        for when, counts in reference.portfolios.items():
            printed = self.portfolios[when]
            assert printed == {id_: as_printed(q, printed.get(id_)) for id_, q in counts.items()}, when
        if reference.adjustments:
            assert self.adjustments == reference.adjustments
        if reference.factors:
            assert self.factors == reference.factors
        assert self.levels == reference.levels


def compared(rule, family, market, variant, start, level=100):
    """The engine's series, once it has been found equal to the reference's."""
    output = Output(rule, market.folder, variant, start, level)
    last = max(
        history.days[-1]
        for (_, name), history in market.histories.items()
        if name == "close" and history.days
    )
    output.assert_agrees(family(market, variant).run(day(start), level, last))
    return output


def edited(market, folder, table, edit):
    """A copy of the data folder. `edit` gives each row of the table anew, or None to drop it."""
    shutil.copytree(market.folder, folder)
    rows = [edit(row) for row in read_rows(folder / f"{table}.csv")]
    return write_tables(folder, **{table: [row for row in rows if row]})


def refusal(rule, folder, start, variant="tr-eur"):
    """What the command says when it refuses the data."""
    out = folder / "out"
    options = ["--variant", variant, "--out", out, *(["--start", start, "--level", 100] if start else [])]
    result = indexsmith("calc", rule, "--data", folder, *options)
    assert result.exit_code == 1, result.stderr
    assert not out.exists()
    return " ".join(result.stderr.split())
