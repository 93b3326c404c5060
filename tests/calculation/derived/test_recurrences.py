"""The risk trigger, dividend points and the mechanism itself, on synthetic data."""

import json
import math
import statistics
from fractions import Fraction as F
from itertools import pairwise

import pytest

from indexsmith.calculation.figures import calculate
from indexsmith.calculation.job import Job, Start
from indexsmith.checks import load_market
from indexsmith.days import to_day
from indexsmith.readers.folder import read_folder
from indexsmith.rulebook import RuleLoader
from support.derived import calculated, cents, series, weekdays
from support.running import read_rows, write_rule, write_tables

TRIGGER = "daxplus-risk-trigger-germany"
DAYS = weekdays("2021-06-01", "2021-07-30")
# Calm, then a fall of 7% on day 12, then swings of 1.4% (a volatility of 23%), then calm from day 28.
CLOSES = (
    [1000 + n % 2 for n in range(12)] + [930 + 13 * (n % 2) for n in range(16)] + [943 + n for n in range(16)]
)
MARKET = series(DAX=dict(zip(DAYS, CLOSES, strict=True)), EBREXX_MM={d: 200 + n for n, d in enumerate(DAYS)})


def volatility(n):
    return statistics.stdev(math.log(b / a) for a, b in pairwise(CLOSES[n - 10 : n + 1])) * math.sqrt(252)


def test_the_risk_trigger_leaves_above_30_percent_and_returns_only_below_20(tmp_path):
    back = next(n for n in range(13, len(DAYS)) if volatility(n) < 0.2)
    assert volatility(11) < 0.3 < volatility(12)
    assert 0.2 < volatility(25) < 0.3
    result = calculated(tmp_path, TRIGGER, DAYS[0], 1000, series=MARKET)
    assert result.events == [
        (
            DAYS[12],
            "switch",
            f"to = money market; volatility = {volatility(12):.8f}".rstrip("0") + "; limit = 0.3",
        ),
        (
            DAYS[back],
            "switch",
            f"to = DAX; volatility = {volatility(back):.8f}".rstrip("0") + "; limit = 0.2",
        ),
    ]
    assert result.levels[DAYS[12]] == "930.00"  # the fall itself is suffered
    assert result.levels[DAYS[13]] == cents(930 * F(213, 212))
    assert result.levels[DAYS[-1]] == cents(930 * F(200 + back, 212) * F(CLOSES[-1], CLOSES[back]))


def test_the_risk_trigger_may_start_in_the_money_market(tmp_path):
    assert calculated(tmp_path, TRIGGER, DAYS[13], 213, series=MARKET).levels[DAYS[14]] == "214.00"


@pytest.mark.parametrize("start", [10, 13, 25, 27, 40])
def test_a_takeover_of_the_risk_trigger_continues_its_history(tmp_path, start):
    """On days 25 and 27 the volatility lies between the limits, and the index is in the money market."""
    whole = calculated(tmp_path / "whole", TRIGGER, DAYS[0], 1000, series=MARKET).levels
    part = calculated(tmp_path / "part", TRIGGER, DAYS[start], whole[DAYS[start]], series=MARKET)
    assert float(part.levels[DAYS[-1]]) == pytest.approx(float(whole[DAYS[-1]]), abs=0.011)
    assert "assumed" not in part.stderr


def test_a_takeover_of_the_risk_trigger_warns_if_the_data_shows_no_signal(tmp_path):
    table = [row for row in MARKET if row["date"] >= DAYS[13]]
    assert "assumed to be in the DAX" in calculated(tmp_path, TRIGGER, DAYS[25], 100, series=table).stderr


def test_a_rule_keeps_its_own_meaning_of_base_date(tmp_path):
    rule = own_rule(tmp_path, "own", "{U: {series: DAX}}", "U * base_date", "parameters: {base_date: 2}")
    assert calculated(tmp_path, rule, DAYS[0], 1, series=MARKET).levels[DAYS[1]] == "2002.00"


def test_the_risk_trigger_gives_no_signal_from_fewer_than_ten_returns(tmp_path):
    table = series(DAX=dict(zip(DAYS, [100, 80, 100, 80], strict=False)))
    assert calculated(tmp_path, TRIGGER, DAYS[0], 100, series=table).events == []


def test_a_lag_moves_the_switch(tmp_path):
    rule = write_rule(
        tmp_path, f"{{id: late, extends: {TRIGGER}, parameters: {{lag: {{value: 2 trading days}}}}}}"
    )
    assert calculated(tmp_path, rule, DAYS[0], 1000, series=MARKET).events[0][0] == DAYS[14]


@pytest.mark.parametrize("index", [TRIGGER, "levdax-x4", "levdax-x2-monthly", "volatility-target"])
def test_day_by_day_from_the_saved_state_equals_one_go(tmp_path, index):
    rates = dict.fromkeys(DAYS, "1.25")
    tables = read_folder(write_tables(tmp_path, series=MARKET + series(ESTR=rates, EURIBOR1M=rates)))
    job = Job(RuleLoader().load(index)[0].series["tr-eur"], Start(to_day(DAYS[3]), F(1000)))
    whole, state, parts = calculate(job, load_market(tables, [job]).market_for(job)), None, []
    for day in map(to_day, DAYS[3:]):
        parts.append(calculate(job, load_market(tables, [job], day).market_for(job), day, state))
        state = json.loads(json.dumps(parts[-1].state))
    for name in ("levels", "events"):
        assert b"".join(part.tables[name] for part in parts) == whole.tables[name]


def test_dividend_points_count_the_chaining_day_and_no_special_dividend(tmp_path):
    """Ten equal members at 100 and a parent at 1000, so a dividend of 1 on one member is one point."""
    days, ids = weekdays("2021-12-14", "2021-12-21"), list("ABCDEFGHIJ")
    paid = [("15", "A", "dividend", 2), ("16", "B", "bonus", 1), ("16", "C", "special_dividend", 5)]
    paid += [("17", "D", "dividend", 4), ("21", "E", "dividend", 3)]
    result = calculated(
        tmp_path,
        "dax-dividend-points",
        days[0],
        50,
        *("--start-of", "dax", days[0], 1000),
        instruments=[{"id": id_, "name": id_, "currency": "EUR"} for id_ in ids],
        prices=[
            {"date": day, "id": id_, "close": 95 if id_ == "C" and day >= "2021-12-16" else 100}
            for day in days
            for id_ in ids
        ],
        reference=[{"date": days[0], "id": id_, "shares": 10**9, "free_float": 1} for id_ in ids],
        members=[{"universe": "DAX", "id": id_, "from": days[0], "to": ""} for id_ in ids],
        actions=[{"ex_date": f"2021-12-{d}", "id": id_, "type": t, "amount": x} for d, id_, t, x in paid],
    )
    rows = read_rows(tmp_path / "out/levels.csv", index="dax-dividend-points")
    assert [row["level"] for row in rows] == ["50.00", "52.00", "53.00", "57.00", "0.00", "3.00"]
    assert ("2021-12-17", "reset", "points = 57") in result.events


def own_rule(folder, name, inputs, formula, more=""):
    head = f"id: {name}\nkind: derived\ncalendar: xetra\nbase: {{date: {DAYS[0]}, level: 1}}\n"
    body = f"variants: {{tr-eur: {{}}}}\ninputs: {inputs}\nlevel: {{formula: '{formula}'}}\n"
    return write_rule(folder, head + body + more, name)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("sum_over(U, 3 trading days)", "14.00"),
        ("mean_over(U, 1 month)", "3.75"),
        ("count_over(U, 1 month)", "4.00"),
        ("stdev_over(U, 2 trading days)", "2.83"),  # the root of 8
        ("as_of(date - 1 trading day, U)", "4.00"),
    ],
)
def test_trailing_windows(tmp_path, formula, expected):
    table = series(X=dict(zip(DAYS, [1, 2, 4, 8], strict=False)))
    rule = own_rule(tmp_path, "window", "{U: {series: X}}", formula)
    assert calculated(tmp_path, rule, DAYS[0], 1, series=table).levels[DAYS[3]] == expected


def test_an_index_follows_the_published_level_of_another(tmp_path):
    own_rule(tmp_path, "parent", "{U: {series: DAX}}", "U / 3")
    rule = own_rule(tmp_path, "twice", "{P: {index: parent}}", "P * 100")
    assert (
        calculated(tmp_path, rule, DAYS[0], 1, "--to", DAYS[1], series=MARKET).levels[DAYS[1]] == "33367.00"
    )


@pytest.mark.parametrize(
    ("inputs", "formula", "more", "words"),
    [
        ("{P: {index: own}}", "P", "", "the indices follow each other"),
        ("{U: {series: DAX}}", "1000 - U", "", f"the level would be -1 on {DAYS[1]}"),
        ("{U: {series: DAX}}", "U * 1e40", "", "the level would be 1001000"),
        (
            "{U: {series: DAX}}",
            "U",
            "triggers: {t: {timing: before level, when: U > 0}}",
            "more than 100 times",
        ),
        ("{U: {series: DAX}}", "U", "state: {x: {start: 2}}\ntriggers: {t: {set: {x: x * x}}}", "`x` grows"),
        ("{U: {series: DAX}}", "stdev_over(U * 1e99 * 1e99, 1 month)", "", "an absurdly large number"),
        ("{U: {series: DAX}}", 'option_price("x")', "", "`x` is not the id of an option"),
        ("{U: {series: DAX}}", 'lowest_strike("DAXX", "put", date, 1, 2)', "", "Did you mean `DAX`?"),
        ("{U: {series: DAX, averaging: {zone: UTC}}}", "U", "", "`averaging` needs `from`"),
        ("{D: {index: dax, measure: sum(p)}}", "sum_over(D, 1 year)", "", "`D` has no value in a look at"),
    ],
)
def test_a_faulty_rule_is_an_error(tmp_path, inputs, formula, more, words):
    result = calculated(tmp_path, own_rule(tmp_path, "own", inputs, formula, more), DAYS[0], 1, series=MARKET)
    assert result.failed
    assert words in result.stderr
