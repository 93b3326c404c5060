"""Rounding, labels, starts and the output files."""

from datetime import date

import pytest

import indexsmith as package
from support.running import indexsmith, read_rows, write_rule
from support.small import RULE, Run, market


@pytest.mark.parametrize(
    ("close", "level"), [(100.001, "1000.01"), (100.051, "1000.26"), (128.003, "1140.02")]
)
def test_half_a_cent_rounds_up(tmp_path, close, level):
    """The level is 5 * close + 500."""
    assert Run(tmp_path, {"A": [100, close], "B": [50, 50]}).levels[-1] == level


def test_just_under_half_a_cent_rounds_down(tmp_path):
    assert Run(tmp_path, {"A": [100, 100.000999999999], "B": [50, 50]}).levels[-1] == "1000.00"


def test_a_day_with_no_prices_is_indicative(tmp_path):
    run = Run(tmp_path, {"A": [100, None, 102], "B": [50, None, None]})
    assert run.levels == ["1000.00", "1000.00", "1010.00"]
    assert run.column("levels", "label") == ["A", "I", "A"]
    assert any("no prices at all on 2024-03-12" in warning for warning in run.warnings)


def test_a_start_on_a_trading_day_with_no_prices_is_indicative(tmp_path):
    data = market(tmp_path, {"A": [100, None, 102], "B": [50, None, 50]})
    results = package.calc(write_rule(tmp_path, RULE), data, variant="pr-eur", start="2024-03-12", level=50)
    assert results.levels["label"].to_pylist() == ["I", "A"]
    assert "no prices at all on 2024-03-12" in str(results.warnings[0])


def test_a_start_on_a_closed_day_takes_the_last_closes(tmp_path):
    data = market(tmp_path, {"A": [100] * 4 + [150, 200], "B": [50] * 6})
    results = package.calc(write_rule(tmp_path, RULE), data, variant="pr-eur", start="2024-03-17", level=50)
    assert [(row["date"], row["level"]) for row in results.levels.to_pylist()] == [
        (date(2024, 3, 17), 50),
        (date(2024, 3, 18), 60),
    ]


def test_each_variant_has_its_own_start_and_currency(tmp_path):
    fx = "date,currency,rate\n2024-03-11,USD,1.0\n2024-03-12,USD,1.1\n2024-03-13,USD,1.21"
    data = market(tmp_path, {"A": [100] * 3, "B": [50] * 3}, fx=fx)
    rule = write_rule(tmp_path, RULE.replace("pr-eur", "pr-usd"))
    start = ["--start-of", "small:pr-usd", "2024-03-12", "200"]
    assert indexsmith("calc", rule, "--data", data, *start, "--out", tmp_path / "out").exit_code == 0
    levels = [row["level"] for row in read_rows(tmp_path / "out/levels.csv")]
    assert levels == ["200.00", "220.00", "1000.00", "1000.00", "1000.00"]
    assert len(read_rows(tmp_path / "out/selection.csv")) == 4  # two candidates on each of the two days


def test_to_stops_early_and_never_goes_beyond_the_data(tmp_path):
    rule, data = write_rule(tmp_path, RULE), market(tmp_path, {"A": [100] * 3, "B": [50] * 3})
    assert package.calc(rule, data, variant="tr-eur", to="2024-03-12").levels.num_rows == 2
    assert package.calc(rule, data, variant="tr-eur", to=date(2030, 1, 1)).levels.num_rows == 3


def test_the_files_have_their_fixed_columns(tmp_path):
    Run(tmp_path, {"A": [100], "B": [50]}).results.write(tmp_path / "out")
    assert {path.name: path.read_text().splitlines()[:2] for path in (tmp_path / "out").iterdir()} == {
        "levels.csv": ["date,index,variant,level,label", "2024-03-11,small,tr-eur,1000.00,A"],
        # A is 200,000 * 100 / 3000, and F is 1000 * 100 / 3000.
        "chainings.csv": [
            "date,index,variant,reason,K,A",
            "2024-03-11,small,tr-eur,start,1.0000000,6666.6666667",
        ],
        "constituents.csv": [
            "date,index,variant,id,price,shares,free_float,c,F,weight",
            "2024-03-11,small,tr-eur,A,100.00,1000,1.0000,1.000000,33.33333,0.5000000000",
        ],
        "adjustments.csv": ["ex_date,index,variant,id,type,factor,c"],
        "selection.csv": [
            "date,index,id,selected,rank,reason",
            "2024-03-11,small,A,true,1,meets every condition",
        ],
        "events.csv": ["date,index,variant,event,id,detail"],
    }


def test_an_id_that_begins_like_a_formula_is_guarded_in_files_only(tmp_path):
    results = Run(
        tmp_path,
        {"=A": [100]},
        instruments="id,name,currency\n=A,Synthetic,EUR",
        reference="date,id,shares,free_float\n2024-01-02,=A,1,1",
        members="universe,id,from,to\nALL,=A,,",
    ).results
    assert ",'=A," in results.csv("constituents")
    assert results.constituents["id"].to_pylist() == ["=A"]


def test_an_amendment_applies_from_its_date(tmp_path):
    amendment = """
amendments:
  - effective: 2024-03-13
    summary: Four places, and equal weights.
    set: {level: {places: 4}, weighting: {by: 1, count: 7 / price}}
"""
    run = Run(tmp_path, {"A": [100, 101, 102, 103, 100], "B": [50] * 5}, amendment)
    assert run.levels[1:3] == ["1005.00", "1010.0000"]
    assert run.column("constituents", "shares") == ["1000", "2000", "0.07", "0.14"]
