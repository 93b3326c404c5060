"""A leveraged index on the real DAX against a separate calculation with one thing changed."""

from datetime import date
from itertools import pairwise

import pytest

import indexsmith
from support.running import read_rows, write_tables

FIRST, LAST = "2006-01-02", "2009-12-30"


@pytest.fixture(scope="module")
def series(shared):
    rows = read_rows(shared / "data/dax-and-rates/data/series.csv")
    return [row for row in rows if "2005-12-01" <= row["date"] <= LAST]


def published(series, leverage=2, rate=lambda day, eonia: eonia, close=lambda day, x: x, carry=lambda x: x):
    closes = {row["date"]: close(row["date"], float(row["value"])) for row in series if row["id"] == "DAX"}
    fixings = {row["date"]: float(row["value"]) for row in series if row["id"] == "EONIA"}
    levels = {FIRST: 1000}
    for before, day in pairwise(day for day in closes if day >= FIRST):
        elapsed = (date.fromisoformat(day) - date.fromisoformat(before)).days
        interest = (1 - leverage) * rate(before, fixings[before]) / 100 * elapsed / 360
        levels[day] = carry(levels[before] * (1 + leverage * (closes[day] / closes[before] - 1) + interest))
    return [{"date": day, "close": f"{level:.2f}"} for day, level in levels.items()]


@pytest.fixture
def breaks(series, tmp_path):
    def compare(**changes):
        file = write_tables(tmp_path, published=published(series, **changes)) / "published.csv"
        data = write_tables(tmp_path / "data", series=series)
        return indexsmith.compare("levdax-x2", file, data=data, start=FIRST, level=1000).breaks

    return compare


def test_carrying_the_rounded_level_is_no_break(breaks):
    assert breaks() == ()
    assert breaks(carry=lambda level: round(level, 2)) == ()


@pytest.mark.parametrize("last", ["2008-03-03", LAST])
def test_a_spread_on_the_rate_drifts(breaks, last):
    (found,) = breaks(rate=lambda day, eonia: eonia + 0.5 * ("2007-03-01" <= day < last))
    assert str(found.date) == "2007-03-02"
    assert "a fee or a rate of about 0.51% a year" in found.suspects[0].cause  # 0.5% * 365 / 360


def test_a_missing_interest_term_names_the_rate(breaks):
    (found,) = breaks(rate=lambda day, eonia: 0)
    assert (str(found.date), found.suspects[0].id) == ("2006-01-03", "EONIA")


def test_another_leverage_names_the_underlying(breaks):
    (found,) = breaks(leverage=2.1)
    assert (str(found.date), found.suspects[0].id) == ("2006-01-03", "DAX")
    assert "about 0.100 times more" in found.suspects[0].cause


def test_a_wrong_close_of_the_underlying_is_one_break(breaks):
    (found,) = breaks(close=lambda day, close: close * 1.03 if day == "2007-05-15" else close)
    assert str(found.date) == "2007-05-15"
    assert "DAX" in [each.id for each in found.suspects]
