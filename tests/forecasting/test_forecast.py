"""A forecast against the chaining that later takes place."""

from fractions import Fraction

import numpy as np
import pytest

from indexsmith.api.calculating import calc
from indexsmith.api.forecasting import forecast
from support import luxury, small
from support.luxury import CHAINING, FIXING, START, T2, T5
from support.running import indexsmith, read_rows, write_rule


def counts(text, **wanted):
    return {row["id"]: row["shares"] for row in read_rows(text, **wanted)}


def real(data, day=CHAINING):
    return counts(calc("world-luxury", data, **START).csv("constituents"), date=day)


def foreseen(data, day):
    return counts(forecast("world-luxury", day, data=data, **START).csv("forecast"))


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    return luxury.folder(tmp_path_factory.mktemp("luxury"))


@pytest.fixture(scope="module")
def longer_data(tmp_path_factory):
    """The first day's closes and rates stand for half a year before it too, which fills the rule's window."""
    given, earlier = luxury.tables(), np.arange("2023-12-01", luxury.FIRST, dtype="datetime64[D]")
    for rows in given["prices"], given["fx"]:
        firsts = [row for row in rows if row["date"] == luxury.FIRST]
        rows += [row | {"date": str(day)} for day in earlier[np.is_busday(earlier)] for row in firsts]
    return luxury.folder(tmp_path_factory.mktemp("longer"), given)


@pytest.mark.parametrize("day", [FIXING, T5, "2024-09-14", T2, CHAINING])
def test_from_the_fixing_on_it_has_the_real_counts_and_review(longer_data, day):
    data = longer_data
    later, outlook = calc("world-luxury", data, **START), forecast("world-luxury", day, data=data, **START)
    expected = counts(later.csv("constituents"), date=CHAINING)
    assert len(expected) == 20
    assert counts(outlook.csv("forecast"), date=day, chaining_date=CHAINING, fixing_date=FIXING) == expected
    assert counts(outlook.csv("constituents"), date=CHAINING) == expected
    assert read_rows(outlook.csv("selection")) == read_rows(later.csv("selection"), date=CHAINING)
    assert list(counts(outlook.csv("forecast"), status="enters")) == ["L20"]
    assert [row["id"] for row in read_rows(outlook.csv("leavers"), chaining_date=CHAINING)] == ["L19"]
    assert outlook.warnings == ()


def test_weights_and_cap_factors_are_those_of_the_fixing(data):
    given = luxury.tables()
    rates = {row["currency"]: Fraction(row["rate"]) for row in given["fx"] if row["date"] == FIXING}
    rates |= {"EUR": 1, "GBX": rates["GBP"] * 100}
    currency = {row["id"]: row["currency"] for row in given["instruments"]}
    shares = {row["id"]: row["shares"] for row in given["reference"] if "shares" in row}
    price = {
        r["id"]: Fraction(r["close"]) / rates[currency[r["id"]]]
        for r in given["prices"]
        if r["date"] == FIXING
    }
    value = {id_: price[id_] * shares[id_] for id_ in [*luxury.IDS[:19], "L20"]}
    capped = set()
    while True:
        total = sum(value[id_] for id_ in value if id_ not in capped) / (1 - Fraction(len(capped), 10))
        if not (over := {id_ for id_ in value if value[id_] > total / 10} - capped):
            break
        capped |= over
    assert len(capped) >= 2

    rows = read_rows(forecast("world-luxury", T5, data=data, **START).csv("forecast"))
    assert [row["id"] for row in rows] == list(value)
    for row in rows:
        id_ = row["id"]
        factor = min(1, total / 10 / value[id_])
        assert int(row["shares"]) == (shares[id_] * factor).__floor__()
        assert abs(Fraction(row["price"]) - price[id_]) <= Fraction("5e-9")
        assert abs(Fraction(row["cap_factor"]) - factor) <= Fraction("5e-11")
        assert abs(Fraction(row["weight"]) - value[id_] * factor / total) <= Fraction("5e-11")


def test_the_second_forecast_takes_in_a_split(tmp_path):
    given = luxury.tables()
    luxury.split(given, "L00", "2024-09-19", announced="2024-09-17")
    data = luxury.folder(tmp_path, given)
    first, second = (
        read_rows(forecast("world-luxury", day, data=data, **START).csv("forecast"), id="L00")[0]
        for day in (T5, T2)
    )
    assert int(second["shares"]) == 2 * int(first["shares"])
    assert Fraction(second["price"]) == Fraction(first["price"]) / 2
    assert second["weight"] == first["weight"] == "0.1000000000"
    assert foreseen(data, T2) == real(data)


@pytest.mark.parametrize(
    ("ex_date", "first", "second", "chaining"),
    [
        ("2024-09-19", T5, T2, CHAINING),
        ("2024-12-19", "2024-12-13", "2024-12-18", "2024-12-20"),
    ],
)
def test_the_second_forecast_takes_in_a_delisting(tmp_path, ex_date, first, second, chaining):
    given = luxury.tables()
    given["actions"].append({"ex_date": ex_date, "id": "L07", "type": "delisting", "announced": second})
    data = luxury.folder(tmp_path, given)
    assert "L07" in foreseen(data, first)
    assert "L07" not in foreseen(data, second)
    assert foreseen(data, second) == real(data, chaining)


@pytest.mark.parametrize("day", ["2024-06-24", "2024-08-14", T5, T2, "2024-11-05"])
def test_later_data_changes_nothing(tmp_path, day):
    given = luxury.tables(seed=2)
    luxury.split(given, "L01", "2024-09-17")
    luxury.split(given, "L03", "2024-09-20", announced="2024-09-16")
    given["actions"].append({"ex_date": "2024-12-02", "id": "L08", "type": "takeover", "new_id": "L21"})
    given["decisions"] = [
        {
            "date": "2024-09-19",
            "index": "world-luxury",
            "decision": "exclude",
            "id": "L09",
            "by": "a",
            "reason": "b",
        }
    ]
    whole, then = (
        forecast("world-luxury", day, data=luxury.folder(tmp_path / name, tables), **START)
        for name, tables in (("whole", given), ("then", luxury.known_on(given, day)))
    )
    assert len(read_rows(whole.csv("forecast"))) == 20
    assert [whole.csv(name) for name in whole.names] == [then.csv(name) for name in then.names]


def test_a_parent_lists_later_change_is_not_known(tmp_path):
    members = "universe,id,from,to\nALL,A,2024-01-02,\nALL,B,2024-01-02,2024-03-15\nALL,C,2024-03-18,"
    data = small.market(tmp_path, {"A": [100] * 6, "B": [50] * 6, "C": [20] * 6}, members=members)
    rule = write_rule(tmp_path, small.RULE)
    for day, ids in (("2024-03-13", ["A", "B"]), ("2024-03-15", ["A", "C"])):
        assert list(counts(forecast(rule, day, data=data, variant="tr-eur").csv("forecast"))) == ids


def test_each_variant_has_its_currency_and_they_share_the_review(tmp_path):
    rule = write_rule(tmp_path, small.RULE.replace("pr-eur", "tr-usd"))
    data = small.market(tmp_path, {"A": [100], "B": [50]}, fx="date,currency,rate\n2024-03-11,USD,1.25")
    outlook = forecast(rule, "2024-03-11", data=data)
    prices = [(row["variant"], row["price"]) for row in read_rows(outlook.csv("forecast"), id="A")]
    assert prices == [("tr-eur", "100.00"), ("tr-usd", "125.00")]
    assert [(row["date"], row["id"]) for row in read_rows(outlook.csv("selection"))] == [
        ("2024-03-15", "A"),
        ("2024-03-15", "B"),
    ]


def test_an_announced_spin_off_is_a_warning(tmp_path):
    actions = small.actions("2024-03-14,A,spin_off,,1,2,,C,,,2024-03-11")
    data = small.market(tmp_path, {"A": [100, 100], "B": [50, 50]}, actions=actions)
    outlook = forecast(write_rule(tmp_path, small.RULE), "2024-03-12", data=data, variant="tr-eur")
    assert counts(outlook.csv("forecast")) == {"A": "1000", "B": "2000"}
    assert ["the spin-off of A on 2024-03-14 is not valued" in each.cause for each in outlook.warnings] == [
        True
    ]


@pytest.mark.parametrize(
    ("day", "chaining", "caveat"),
    [
        (T5, CHAINING, "does not depend on that, but who enters"),
        ("2024-12-13", "2024-12-20", "does not depend on that.\n"),
    ],
)
def test_without_a_start_it_works_on_a_few_months_and_says_so(data, tmp_path, day, chaining, caveat):
    done = indexsmith("forecast", "world-luxury", "--data", data, "--date", day, "--out", tmp_path)
    assert done.exit_code == 0
    assert caveat in done.stderr
    assert counts(tmp_path / "forecast.csv") == real(data, chaining)
    assert {row["F"] for row in read_rows(tmp_path / "constituents.csv")} == {""}


def test_without_a_start_it_says_when_the_members_may_differ(data):
    assert "real members may differ" in str(forecast("world-luxury", "2024-06-14", data=data).warnings[0])
    (warning,) = forecast("vontobel-luxury", "2024-11-20", data=data).warnings
    assert "only in proportion" in str(warning)


def test_in_the_history_before_the_base_date(tmp_path):
    rule = write_rule(tmp_path, small.RULE.replace("2024-03-11", "2024-03-20, history_from: 2024-03-11"))
    data = small.market(tmp_path, {"A": [100] * 10, "B": [50] * 10})
    outlook = forecast(rule, "2024-03-13", data=data, variant="tr-eur")
    assert counts(outlook.csv("forecast"), chaining_date="2024-03-15") == {"A": "1000", "B": "2000"}
    assert "do not reach the base date 2024-03-20" in outlook.warnings[0].cause
    done = indexsmith("portfolio", rule, "--data", data, "--date", "2024-03-13", "--out", tmp_path / "out")
    assert (done.exit_code, "known only from the base date" in done.stderr) == (2, True)


def test_on_the_chaining_day_it_is_the_published_chaining(shared):
    source = shared / "data" / "dax-2012-2015"
    published = read_rows(source / "expected" / "factors.csv", to="2014-12-19")
    outlook = forecast("dax", "2014-09-19", data=source / "data", variant="tr-eur")
    assert counts(outlook.csv("forecast")) == {row["id"]: row["q"] for row in published}
    assert outlook.table("forecast").num_rows == 30


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["shortdax", "--date", T5], 2, "there is no basket"),
        (
            ["world-luxury", "--date", "2024-06-10", "--start", "2024-06-21", "--level", "1"],
            2,
            "starts on 2024-06-21",
        ),
        (["world-luxury", "--date", "2020-01-10"], 1, "there are no prices"),
        (["world-luxury", "--date", "13.09.2024"], 2, "is not a date"),
    ],
)
def test_bad_requests_write_nothing(data, tmp_path, arguments, code, message):
    done = indexsmith("forecast", *arguments, "--data", data, "--out", tmp_path / "out")
    assert (done.exit_code, message in done.stderr) == (code, True), done.stderr
    assert not (tmp_path / "out").exists()
