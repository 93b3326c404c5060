import csv
from fractions import Fraction

import pytest

from support.comparing import Output, compared
from support.reference.capping import SCHEMES
from support.reference.days import day
from support.reference.divisor import BufferedTwenty, PriceWeighted
from support.reference.strategy import CappedAllShare
from support.reference.synthetic import Synthetic
from support.running import write_tables

START = "2018-03-16"
IDS = [f"X{n:02}" for n in range(27)]


def by_date(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return {
            "-".join(reversed(row.pop("Date").split("/"))): row for row in csv.DictReader(file) if row["Date"]
        }


def test_top_three_gives_every_level_of_the_exercise(shared, tmp_path):
    closes = by_date(shared / "data/solactive-exercise/stock_prices.csv")
    levels = by_date(shared / "data/solactive-exercise/index_level_results_rounded.csv")
    write_tables(
        tmp_path,
        instruments=[{"id": id_, "name": id_, "currency": "EUR"} for id_ in closes["2020-01-01"]],
        prices=[
            {"date": date, "id": id_, "close": close}
            for date, row in closes.items()
            for id_, close in row.items()
        ],
    )
    expected = {day(date): Fraction(row["index_level"]) for date, row in levels.items()}
    assert len(expected) == 262
    assert Output("top-three", tmp_path, "pr-eur").levels == expected


@pytest.fixture(scope="module")
def market(tmp_path_factory):
    """Sizes fall from X00. In spring X26 grows to the top, and X19 falls to the buffer's edge."""
    made = Synthetic("2018-03-01", "2018-10-15")
    for n, id_ in enumerate(IDS):
        made.company(id_, 9e11 * 0.7**n, ["EUR", "USD", "GBX"][n % 3], lists=["DAX"] if n != 25 else [])
    made.member("DAX", "X25", first="2018-07-11")
    made.row("reference", date="2018-05-02", id="X26", shares=10**10)
    made.usual_actions(IDS[2:], "2018-07-02", "2018-10-10")
    return made.write(
        tmp_path_factory.mktemp("examples"), gaps={("X24", f"2018-06-{n:02}") for n in range(1, 20)}
    )


@pytest.mark.parametrize("variant", ["pr-eur", "tr-eur"])
def test_capped_all_share(market, variant):
    output = compared("capped-all-share", CappedAllShare, market, variant, START)
    assert output.members(START) == output.members("2018-09-21") == set(IDS)
    assert output.members("2018-06-15") == set(IDS) - {"X24"}
    assert output.weights(START)["X00"] == pytest.approx(0.1)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_capping_schemes_by_company_through_the_chainings(tmp_path, scheme):
    class Capped(CappedAllShare):
        def capped(self, values, when):
            """The companies that gain most keep their numbers of shares."""
            company = {id_: self.market.value(id_, "company", when) or id_ for id_ in values}
            totals = {name: sum(values[i] for i in values if company[i] == name) for name in company.values()}
            ratios = {name: weight / totals[name] for name, weight in SCHEMES[scheme](totals).items()}
            return {id_: values[id_] * ratios[company[id_]] / max(ratios.values()) for id_ in values}

    made = Synthetic("2018-03-01", "2018-10-15")
    for n, id_ in enumerate(IDS):
        made.company(id_, 9e11 * 0.6**n + 2e10, ["EUR", "USD", "GBX"][n % 3])
    made.row("reference", date="2018-03-01", id="X03", company="X01")
    made.action("2018-07-02", "X01", "split", new_shares=3, old_shares=1)
    output = compared(f"{scheme}-capped", Capped, made.write(tmp_path), "pr-eur", START)
    assert len(output.rows("events")) > 3


def test_price_weighted(market):
    output = compared("price-weighted", PriceWeighted, market, "pr-eur", START)
    assert output.members("2018-07-10") - output.members(START) == {"X25"}
    assert set(output.portfolios[day("2018-09-21")].values()) == {1}


@pytest.mark.parametrize("variant", ["pr-eur", "tr-eur"])
def test_buffered_twenty(market, variant):
    output = compared("buffered-twenty", BufferedTwenty, market, variant, START)
    assert "X26" in output.members("2018-06-15") - output.members(START)


def test_the_buffer_keeps_a_member_ahead_of_a_larger_outsider(tmp_path):
    made = Synthetic("2018-03-01", "2018-06-29")
    for n, id_ in enumerate(IDS):
        made.company(id_, 1e10 if n < 17 else 1e9 if n < 20 else 1e8, lists=["DAX"])
    made.row("reference", date="2018-05-02", id="X26", shares=round(3e9 / made.companies["X26"][1]))
    review = compared("buffered-twenty", BufferedTwenty, made.write(tmp_path), "tr-eur", START).review(
        "2018-06-15"
    )
    assert (review["X26"]["rank"], review["X26"]["selected"]) == ("18", "false")
    assert [row["selected"] for row in review.values() if row["rank"] == "21"] == ["true"]
