"""The closing and opening portfolios. A has 1,000 shares at 100, and B 2,000 at 50."""

from fractions import Fraction

import pytest

from indexsmith.api.calculating import calc
from indexsmith.api.forecasting import portfolio
from support import luxury, small
from support.running import indexsmith, read_rows, write_rule

FLAT = {"A": [100] * 10, "B": [50] * 10, "C": [20] * 10}


def evening(folder, day, closes=FLAT, variant="tr-eur", days=10, **tables):
    data = small.market(folder, closes, **tables)
    return portfolio(write_rule(folder, small.RULE), day, data=data, variant=variant, days=days)


def cells(outlook, table, *columns):
    return [tuple(row[name] for name in columns) for row in read_rows(outlook.csv(table))]


@pytest.mark.parametrize(
    ("variant", "c", "level", "treatment"),
    [
        ("tr-eur", "1.041667", "1000.00", "adjust"),  # 100 / 96
        ("pr-eur", "1.000000", "980.00", "none"),  # (96,000 + 100,000) / 200
    ],
)
def test_a_dividend_lowers_the_opening_price(tmp_path, variant, c, level, treatment):
    outlook = evening(
        tmp_path, "2024-03-12", variant=variant, actions=small.actions("2024-03-13,A,dividend,4")
    )
    columns = ("date", "id", "price", "c", "level")
    assert cells(outlook, "closing", *columns)[0] == ("2024-03-12", "A", "100.00", "1.000000", "1000.00")
    assert cells(outlook, "opening", *columns, "change") == [
        ("2024-03-13", "A", "96.00", c, level, "dividend"),
        ("2024-03-13", "B", "50.00", "1.000000", level, ""),
    ]
    assert cells(outlook, "coming_actions", "id", "amount", "treatment") == [("A", "4", treatment)]


def test_a_chaining_day_closes_with_the_old_members(tmp_path):
    members = "universe,id,from,to\nALL,A,2024-01-02,\nALL,B,2024-01-02,2024-03-15\nALL,C,2024-03-18,"
    outlook = evening(
        tmp_path, "2024-03-15", members=members, actions=small.actions("2024-03-18,C,split,,2,1")
    )
    assert cells(outlook, "closing", "id") == [("A",), ("B",)]
    assert cells(outlook, "opening", "date", "id", "price", "shares", "c", "level", "change") == [
        ("2024-03-18", "A", "100.00", "1000", "1.000000", "1000.00", "chaining"),
        ("2024-03-18", "C", "10.00", "500", "2.000000", "1000.00", "enters+chaining+split"),
    ]


def test_a_decision_for_tomorrow_is_in_the_opening(tmp_path):
    decisions = "date,index,decision,id,new_id,by,reason\n2024-03-13,small,replace,B,C,the committee,a test"
    outlook = evening(tmp_path, "2024-03-12", decisions=decisions)
    assert cells(outlook, "opening", "id", "level") == [("A", "1000.00"), ("C", "1000.00")]


def test_a_spun_off_company_has_a_line_of_its_own(tmp_path):
    closes = {"A": [100, 100, 90], "B": [50] * 3, "C": [None, None, 20]}
    actions = small.actions("2024-03-13,A,spin_off,,1,2,,C")
    before, on = (evening(tmp_path, day, closes, actions=actions) for day in ("2024-03-12", "2024-03-13"))
    columns = ("id", "price", "shares", "weight")
    assert cells(before, "opening", *columns)[::2] == [
        ("A", "100.00", "1000", "0.5000000000"),
        ("C", "0.00", "500", "0.0000000000"),
    ]
    assert cells(on, "closing", *columns)[::2] == [
        ("A", "90.00", "1000", "0.4500000000"),
        ("C", "20.00", "500", "0.0500000000"),
    ]
    assert cells(on, "opening", "id", "c", "level", "change") == [
        ("A", "1.111111", "1000.00", "spin_off"),  # 1 + 20 / 2 / 90
        ("B", "1.000000", "1000.00", ""),
    ]


def test_coming_actions_are_the_members_known_ones_in_the_window(tmp_path):
    actions = small.actions(
        "2024-03-12,A,dividend,1",
        "2024-03-14,A,rights,,1,4,80,,,,2024-03-12",
        "2024-03-14,B,dividend,1,,,,,,,2024-03-13",
        "2024-03-14,C,dividend,1",
        "2024-03-15,B,takeover,,,,,C",
        "2024-03-18,A,dividend,1",
    )
    outlook = evening(tmp_path, "2024-03-12", days=3, actions=actions)
    assert cells(outlook, "coming_actions", "ex_date", "id", "type", "price", "new_id", "treatment") == [
        ("2024-03-14", "A", "rights", "80", "", "adjust"),
        ("2024-03-15", "B", "takeover", "", "C", "remove"),
    ]
    assert outlook.table("coming_actions")["new_shares"].to_pylist() == [1, None]


def test_the_first_day_has_a_portfolio(tmp_path):
    assert cells(evening(tmp_path, "2024-03-11"), "closing", "id", "level") == [
        ("A", "1000.00"),
        ("B", "1000.00"),
    ]


@pytest.mark.parametrize("index", ["world-luxury", "vontobel-luxury"])
@pytest.mark.parametrize("day", ["2024-07-09", "2024-09-20", "2024-10-14", "2024-11-29"])
def test_a_fund_that_holds_the_opening_portfolio_earns_the_next_days_return(tmp_path, index, day):
    given = luxury.tables(seed=3)
    luxury.split(given, "L01", "2024-09-23")
    given["actions"].append({"ex_date": "2024-10-15", "id": "L02", "type": "merger", "new_id": "L22"})
    data = luxury.folder(tmp_path, given)
    opening = read_rows(portfolio(index, day, data=data, **luxury.START).csv("opening"))
    following = opening[0]["date"]
    closes = {
        row["id"]: row
        for row in read_rows(portfolio(index, following, data=data, **luxury.START).csv("closing"))
    }
    assert [(row["id"], row["shares"], row["c"]) for row in opening] == [
        (id_, row["shares"], row["c"]) for id_, row in closes.items()
    ]
    growth = sum(
        Fraction(r["weight"]) * Fraction(closes[r["id"]]["price"]) / Fraction(r["price"]) for r in opening
    )
    (published,) = read_rows(calc(index, data, **luxury.START).csv("levels"), date=following)
    # Both levels are rounded to the cent.
    assert abs(Fraction(opening[0]["level"]) * growth - Fraction(published["level"])) < Fraction("0.011")


def test_the_closing_factors_are_the_published_ones(shared):
    source = shared / "data" / "dax-2012-2015"
    outlook = portfolio(
        "dax", "2013-06-21", data=source / "data", variant="tr-eur", start="2012-12-21", level="7636.23"
    )
    published = read_rows(source / "expected" / "factors.csv", to="2013-06-21")
    expected = [(row["id"], row["q"], Fraction(row["c_tr"]), Fraction(row["F_tr"])) for row in published]
    assert len(expected) == 30
    assert [
        (id_, q, Fraction(c), Fraction(f))
        for id_, q, c, f in cells(outlook, "closing", "id", "shares", "c", "F")
    ] == expected


@pytest.mark.parametrize(
    ("more", "code", "message"),
    [
        (["--date", "2024-03-12"], 0, ""),
        (["--date", "2024-03-16"], 0, "is no trading day"),
        (["--date", "2024-03-25"], 75, "the prices end on 2024-03-22"),
        (["--date", "2024-03-12", "--days", "0"], 2, "from 1 to 250"),
    ],
)
def test_exit_codes(tmp_path, more, code, message):
    rule, data, out = write_rule(tmp_path, small.RULE), small.market(tmp_path, FLAT), tmp_path / "out"
    done = indexsmith("portfolio", rule, "--data", data, "--out", out, *more)
    assert (done.exit_code, message in done.stderr) == (code, True), done.stderr
    written = sorted(path.name for path in out.glob("*"))
    assert written == ([] if message else ["closing.csv", "coming_actions.csv", "opening.csv"])
