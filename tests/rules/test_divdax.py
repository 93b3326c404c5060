from fractions import Fraction

import pytest

from indexsmith import calc
from support.comparing import Output, compared
from support.reference.days import day
from support.reference.market import Market
from support.reference.strategy import DivDax, DivDaxPoints
from support.reference.synthetic import Synthetic
from support.running import read_rows

START = "2021-09-17"
IDS = [f"D{n:02}" for n in range(19)]


def dax(folder, *cancellations, payers=19, last="2022-09-30"):
    """The yields fall from D00 to D18, and the first two are large enough to be capped."""
    made = Synthetic("2021-03-01", last)
    for n, id_ in enumerate(IDS):
        pays = 0.06 - n * 0.003 if n < payers else 0
        made.company(id_, 9e10 if n < 2 else 1e10 + n * 1e8, pays=pays)
        made.member("DAX", id_, last="2022-07-12" if n == 7 else None)
    made.usual_actions(IDS, "2021-10-01", "2022-03-01")
    made.action("2021-12-20", "D08", "special_dividend", part=0.12)
    made.action("2022-08-01", "D18", "dividend", part=0.08)
    for id_, announced, ex_date in cancellations:
        made.action(ex_date, id_, "dividend_cancelled", announced=announced)
    return made.write(folder)


@pytest.mark.parametrize("variant", ["tr-eur", "pr-eur"])
def test_real_prices(shared, variant):
    market = Market(shared / "data/dax-2012-2015/data")
    output = compared("divdax", DivDax, market, variant, "2013-09-20")
    assert len(output.factors) == 8
    assert output.members("2013-09-20") != output.members("2014-09-19")


@pytest.mark.parametrize("variant", ["tr-eur", "pr-eur"])
def test_a_year_with_a_review(tmp_path, variant):
    output = compared("divdax", DivDax, dax(tmp_path), variant, START)
    assert output.members(START) == set(IDS[:15])
    assert output.weights(START)["D00"] == pytest.approx(0.1)
    assert output.members("2022-07-12") == set(IDS[:16]) - {"D07"}
    assert output.review("2022-09-16")["D18"]["rank"] == "1"


def test_dividend_points_of_a_year(tmp_path):
    market, starts = dax(tmp_path), {"divdax": (START, 10_000), "divdax-dividend-points": (START, 0)}
    rows = read_rows(calc("divdax-dividend-points", tmp_path, starts=starts).csv("levels"))
    points = {day(row["date"]): Fraction(row["level"]) for row in rows if row["index"] != "divdax"}
    assert points == {day(START): 0} | DivDaxPoints(market).run(day(START), 10_000, max(points)).points


def test_cancellation_waits_for_a_chaining_before_the_payout(tmp_path):
    market = dax(tmp_path, ("D09", "2022-02-10", "2022-05-05"), last="2022-06-30")
    output = compared("divdax", DivDax, market, "tr-eur", START)
    assert [str(each) for each in output.factors] == [START, "2021-12-17", "2022-03-18", "2022-06-17"]
    assert output.members("2022-03-18") == set(IDS[:16]) - {"D09"}


def test_cancellation_with_no_chaining_in_between_takes_two_full_days(tmp_path):
    """Announced before Easter: Thursday and Tuesday are the two days. D15 has cancelled too."""
    notices = ("D09", "2022-04-13", "2022-05-05"), ("D15", "2022-01-10", "2022-05-20")
    output = compared("divdax", DivDax, dax(tmp_path, *notices, last="2022-06-30"), "tr-eur", START)
    assert output.members("2022-04-19") == set(IDS[:17]) - {"D09", "D15"}


@pytest.mark.parametrize(
    ("announced", "ex_date", "last_day"),
    [
        ("2022-03-18", "2022-05-05", "2022-03-18"),  # announced on a chaining day
        ("2022-03-21", "2022-06-17", "2022-03-23"),  # due on a chaining day, which is too late
        ("2022-04-09", "2022-05-05", "2022-04-12"),  # announced on a Saturday
    ],
)
def test_two_cancellations_at_the_edges_of_the_rule(tmp_path, announced, ex_date, last_day):
    market = dax(tmp_path, ("D09", announced, ex_date), ("D10", announced, ex_date), last="2022-06-30")
    output = compared("divdax", DivDax, market, "tr-eur", START)
    assert output.members(last_day) == set(IDS[:17]) - {"D09", "D10"}


def test_cancellation_without_a_successor_that_pays(tmp_path):
    market = dax(tmp_path, ("D09", "2022-04-13", "2022-05-05"), payers=15, last="2022-06-30")
    output = compared("divdax", DivDax, market, "tr-eur", START)
    assert output.members("2022-04-19") == set(IDS[:15]) - {"D09"}


def test_cancellation_due_at_the_review_is_not_undone_by_it(tmp_path):
    market = dax(tmp_path, ("D09", "2022-08-10", "2022-11-15"))
    members = Output("divdax", market.folder, "tr-eur", START, 100).members("2022-09-16")
    assert "D09" not in members
    assert len(members) == 15


def test_cancellation_has_no_effect_before_its_amendment(tmp_path):
    made = Synthetic("2007-03-01", "2008-06-30")
    for n, id_ in enumerate(IDS):
        made.company(id_, 1e10, pays=0.06 - n * 0.003, lists=["DAX"])
    made.action("2008-05-05", "D09", "dividend_cancelled", announced="2008-02-11")
    output = Output("divdax", made.write(tmp_path).folder, "tr-eur", "2007-09-21", 100)
    assert day("2008-03-20") in output.factors  # the third Friday is Good Friday
    assert output.members("2008-06-20") == set(IDS[:15])


def test_selection_has_every_candidate_with_rank_and_reason(tmp_path):
    review = Output("divdax", dax(tmp_path, last="2021-09-30").folder, "tr-eur", START, 100).review(START)
    assert {id_: row["rank"] for id_, row in review.items()} == {id_: str(n + 1) for n, id_ in enumerate(IDS)}
    assert [review[id_]["selected"] for id_ in IDS] == ["true"] * 15 + ["false"] * 4
    assert review["D00"]["reason"]
    assert review["D18"]["reason"] not in ("", review["D00"]["reason"])
