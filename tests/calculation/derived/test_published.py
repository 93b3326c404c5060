"""Derived indices on real market data, against figures that the engine did not make."""

import math
import statistics
from collections import defaultdict
from datetime import date
from fractions import Fraction
from itertools import pairwise

import pytest

from indexsmith import calc
from support.derived import cents
from support.running import indexsmith, read_rows


def levels_of(results, index):
    return {row["date"]: row["level"] for row in read_rows(results.csv("levels"), index=index)}


@pytest.mark.parametrize(
    ("index", "start"), [("shortdax", {}), ("levdax-x2", {"start": "1999-01-04", "level": 1000})]
)
def test_daily_leverage_equals_a_separate_calculation_without_the_price_index(shared, index, start):
    folder = shared / "data/dax-and-rates"
    expected = {row["date"]: row["level"] for row in read_rows(folder / "expected/levels.csv", index=index)}
    assert len(expected) > 4800
    assert levels_of(calc(index, folder / "data", variant="tr-eur", **start), index) == expected


def test_dividend_points_equal_those_from_the_published_factors(shared):
    folder = shared / "data/dax-2012-2015"
    instruments = {row["id"]: row for row in read_rows(folder / "data/instruments.csv")}
    factors, reference = read_rows(folder / "expected/factors.csv"), read_rows(folder / "data/reference.csv")
    actions, points = read_rows(folder / "data/actions.csv"), defaultdict(Fraction)
    for dividend in (action for action in actions if action["type"] == "dividend"):
        day, id_ = dividend["ex_date"], dividend["id"]
        quarter = {row["id"]: row for row in factors if row["from"] <= day <= row["to"]}
        if not (own := quarter.get(id_)):
            continue
        others = [a for a in actions if a["id"] == id_ and a["type"] != "dividend"]
        c = Fraction(own["c_pr"]) if any(own["from"] <= a["ex_date"] <= day for a in others) else 1
        floats = [row for row in reference if row["id"] == id_ and row["date"] < own["from"]]
        ff = Fraction(max(floats, key=lambda row: row["date"])["free_float"])
        base = sum(
            Fraction(instruments[i]["base_price"]) * int(instruments[i]["base_shares"]) for i in quarter
        )
        points[day] += (
            Fraction(own["K_pr"]) * Fraction(dividend["amount"]) * int(own["q"]) * ff * c / base * 1000
        )
    expected, total = {}, 0
    for day in (row["date"] for row in read_rows(folder / "expected/levels.csv")):
        total += points[day]
        expected[day] = cents(total)
        total *= day not in ("2013-12-20", "2014-12-19")
    starts = {"dax:pr-eur": ("2012-12-21", "4174.33")}
    results = calc("dax-dividend-points", folder / "data", start="2012-12-21", level=0, starts=starts)
    assert levels_of(results, "dax-dividend-points") == expected
    assert float(expected["2013-12-20"]) > 100
    assert expected["2013-12-23"] == "0.00"


def test_a_parent_without_a_start_is_named_with_the_option_that_gives_one(shared, tmp_path):
    data = shared / "data/dax-2012-2015/data"
    start = ("--start", "2012-12-21", "--level", "0")
    result = indexsmith("calc", "dax-dividend-points", "--data", data, "--out", tmp_path, *start)
    assert result.exit_code == 1
    assert "--start-of dax:pr-eur" in result.stderr


def test_the_volatility_target_example_equals_a_plain_loop(shared):
    data = shared / "data/dax-and-rates/data"
    rows = read_rows(data / "series.csv")
    closes = [(r["date"], float(r["value"])) for r in rows if r["id"] == "DAX" and r["date"] <= "2004-12-30"]
    rates = {r["date"]: float(r["value"]) for r in rows if r["id"] == "EONIA"}
    returns = [math.log(b / a) for (_, a), (_, b) in pairwise(closes)]
    first = [day for day, _ in closes].index("2000-01-03")
    level, found = 100.0, levels_of(calc("volatility-target", data, to="2004-12-30"), "volatility-target")
    for n in range(first, len(closes) - 1):
        (before, old), (day, new) = closes[n : n + 2]
        weight = round(min(1.5, 0.1 / (statistics.stdev(returns[n - 20 : n]) * math.sqrt(252))), 4)
        rate = rates[before] if before in rates else rates[max(each for each in rates if each < before)]
        days = (date.fromisoformat(day) - date.fromisoformat(before)).days
        level *= 1 + weight * (new / old - 1) + (1 - weight) * rate / 100 * days / 360 - 0.01 * days / 365
        assert found[day] == cents(level), day
    own = [math.log(float(b) / float(a)) for a, b in pairwise(found.values())]
    assert 0.09 < statistics.stdev(own) * math.sqrt(252) < 0.12


def test_list_has_all_the_series_of_the_catalogue(shared):
    def keys(source):
        return sorted((row["index"], row["variant"], row["name"], row["isin"]) for row in read_rows(source))

    listed = [key for key in keys(indexsmith("list").stdout) if key[0] != "dax"]  # it is not in the guides
    assert listed == keys(shared / "catalogue.csv")
    assert len(listed) == 105
