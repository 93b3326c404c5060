"""The factsheet's content. Its layout in a browser and in print is tested in test_browser.py."""

import re

import numpy as np
import pytest

from indexsmith.days import to_day
from indexsmith.site.factsheets.statistics import LevelSeries, months_before
from support import small
from support.pages import text_of, write_market, write_rules
from support.running import indexsmith, write_rule, write_tables


def factsheet(folder, *arguments):
    result = indexsmith("factsheet", *arguments, "--out", folder / "sheet.html")
    assert result.exit_code == 0, result.stderr
    return text_of(re.sub("<style>.*</style>", "", (folder / "sheet.html").read_text("utf-8"), flags=re.S))


@pytest.fixture
def trio(tmp_path):
    return write_rules(tmp_path / "rules") / "trio.yaml", write_market(tmp_path / "data", 30)


@pytest.mark.parametrize("seed", range(3))
def test_the_statistics_are_those_of_empyrical(seed):
    import empyrical
    import pandas as pd

    dates = pd.bdate_range("2019-12-31", "2024-06-28")
    levels = pd.Series(100 * np.exp(np.random.default_rng(seed).normal(0, 0.01, len(dates)).cumsum()), dates)
    track = LevelSeries("", dates.to_numpy("datetime64[D]").astype(np.int32), levels.to_numpy())
    daily, periods, risk = levels.pct_change().dropna(), track.by_period(), track.risk()

    years = empyrical.aggregate_returns(daily, "yearly")
    assert list(track.by_year()) == ["2020", "2021", "2022", "2023", "2024*"]
    assert list(track.by_year().values()) == pytest.approx(years.tolist())
    firsts = {
        "1 month": "2024-05-29",
        "3 months": "2024-03-29",
        "Year to date": "2024",
        "1 year": "2023-06-29",
    }
    for name, first in firsts.items():
        assert periods[name] == pytest.approx(empyrical.cum_returns_final(daily[first:]))
    # empyrical counts years in observations, so it is told how many of them a calendar year has here.
    a_year = len(daily) / ((dates[-1] - dates[0]).days / 365.25)
    assert periods["Since start p.a."] == pytest.approx(empyrical.annual_return(daily, annualization=a_year))
    for name, first in {"1 year": "2023-06-29", "3 years": "2021-06-29", "since start": "2020"}.items():
        assert risk[f"Volatility, {name}"] == pytest.approx(
            empyrical.annual_volatility(np.log1p(daily[first:]))
        )
        assert risk[f"Drawdown, {name}"] == pytest.approx(empyrical.max_drawdown(daily[first:]))
    assert np.isnan(periods["5 years p.a."])


def test_a_period_that_ends_with_a_month_begins_with_one():
    assert months_before(to_day("2024-04-30"), 1) == to_day("2024-03-31")
    assert months_before(to_day("2024-04-29"), 1) == to_day("2024-03-29")


def test_weights_are_those_of_the_day(tmp_path, trio):
    """A is capped at 50% and then gains 10%, so it weighs 55 / 105."""
    text = factsheet(tmp_path, trio[0], "--data", trio[1], "--date", "2024-01-03")
    assert "105.00 Synthetic close of 3 January 2024" in text
    assert "Alpha Works A 52.38% B B 23.81% C C 23.81%" in text
    assert "capped at 50% for each company" in text
    assert "The data gives no sector for the members." in text
    assert "Back-calculated. All levels" in text


def test_turnover_and_groups(tmp_path):
    """At the chaining A is worth 150,000 and B 100,000. C replaces B at 50,000, so 60:40 becomes 75:25."""
    data = small.market(
        tmp_path,
        {"A": [100, 110, 120, 130, 150, 150], "B": [50] * 6, "C": [100] * 6},
        instruments="id,name,currency,sector,country\nA,a,EUR,Banks,DE\nB,b,EUR,Oil,DE\nC,c,EUR,,DE",
        members="universe,id,from,to\nALL,A,2024-01-02,\nALL,B,2024-01-02,2024-03-15\nALL,C,2024-03-18,",
    )
    text = factsheet(tmp_path, write_rule(tmp_path, small.RULE), "--data", data)
    assert "Turnover, since start 40.00%" in text
    assert "Sector Weight Banks 75.00% Not classified 25.00%" in text
    assert "Country Weight DE 100.00%" in text
    assert "Price variant, rebased on 11 March 2024" in text
    assert "ynthetic" not in text
    rule, store = write_rule(tmp_path, small.RULE + "gate: {stale_weight: 200%}"), tmp_path / "levels.db"
    assert indexsmith("run", rule, "--data", data, "--store", store, "--date", "2024-03-15").exit_code == 0
    assert "Sector Weight Banks 75.00%" in factsheet(tmp_path, "small", "--store", store)
    write_tables(
        data, instruments="id,name,currency,sector,country\nA,a,EUR,Tea,DE\nB,b,EUR,Oil,DE\nC,c,EUR,,DE"
    )
    result = indexsmith("run", rule, "--data", data, "--store", store, "--date", "2024-03-18")
    assert (result.exit_code, result.stderr) == (0, "")
    assert "Sector Weight Tea 75.00%" in factsheet(tmp_path, "small", "--store", store)


def test_a_derived_index_is_shown_against_what_it_follows(tmp_path, trio):
    text = factsheet(tmp_path, trio[0].with_name("double.yaml"), "--data", trio[1], "--date", "2024-01-03")
    assert "Since start Double Trio 10.00% trio pr-eur 5.00%" in text
    assert "Largest members" not in text


def test_a_benchmark_that_ends_early_has_no_recent_returns(tmp_path, trio):
    write_tables(trio[1], series="date,id,value\n2024-01-02,WIDE,200\n2024-01-03,WIDE,204")
    arguments = trio[0], "--data", trio[1], "--benchmark", "WIDE"
    assert "WIDE 2.00%" in factsheet(tmp_path, *arguments, "--date", "2024-01-03")
    assert "WIDE – –" in factsheet(tmp_path, *arguments)


def test_a_store_marks_the_days_before_its_first_run(tmp_path, trio):
    store = tmp_path / "levels.db"
    for day in ("2024-01-03", "2024-01-04"):
        assert indexsmith("run", trio[0], "--data", trio[1], "--store", store, "--date", day).exit_code == 0
    text = factsheet(tmp_path, "trio", "--store", store)
    assert "110.00 Synthetic close of 4 January 2024" in text
    assert "The levels before 3 January 2024 were calculated afterwards." in text
    assert "Alpha Works A 54.55%" in text  # 60 / 110


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        (["--date", "2023-12-29"], 2, "it starts on 2024-01-02"),
        (["--date", "2024-06-03"], 1, "its levels end on 2024-02-12"),
        (["--benchmark", "WIDE"], 2, "neither an id of the table `series` nor an index"),
        (["--variant", "tr-usd"], 2, "no variant `tr-usd`"),
        (["--store", "levels.db"], 2, "not both"),
    ],
)
def test_bad_requests_write_nothing(tmp_path, trio, arguments, code, words):
    result = indexsmith("factsheet", trio[0], "--data", trio[1], "--out", tmp_path / "a.html", *arguments)
    assert (result.exit_code, words in result.stderr) == (code, True), result.stderr
    assert not (tmp_path / "a.html").exists()
