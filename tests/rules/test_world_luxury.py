from fractions import Fraction

import pytest

from support.comparing import Output, compared, edited, refusal
from support.reference.days import day
from support.reference.luxury import WorldLuxury
from support.reference.synthetic import Synthetic
from support.running import indexsmith

IDS = [f"L{n:02}" for n in range(28)]
CURRENCIES = ["EUR", "USD", "GBX", "CHF", "HKD", "JPY"]


def luxury(first, last):
    """Sizes fall from L00 to L27. L05 is Russian, and the first seven share a sub-sector."""
    made = Synthetic(first, last)
    for n, id_ in enumerate(IDS):
        facts = {
            "country": "RU" if n == 5 else "FR",
            "luxury_share": "0.5" if n == 10 else "0.8",
            "sub_sector": "Watches" if n < 7 else ["Cars", "Hotels", "Fashion", "Spirits"][n % 4],
            "sub_sector_share": "0.9" if n < 7 or n == 27 else "0.6",
        }
        turnover = {11: 3.9e6, 12: None, 13: 4.1e6}.get(n, 2e7)
        made.company(id_, 2e11 * 0.8**n, CURRENCIES[n % 6], turnover, **facts)
    return made


def run(market, start):
    return compared("world-luxury", WorldLuxury, market, "pr-eur", start)


@pytest.fixture(scope="module")
def market(tmp_path_factory):
    made = luxury("2018-03-01", "2019-09-30")
    made.usual_actions(IDS[1:], "2018-10-01", "2018-12-01")
    made.action("2018-12-18", "L00", "split", new_shares=3, old_shares=2)
    made.row("reference", date="2018-12-17", id="L14", shares=500_000_000)
    made.action("2018-12-24", "L08", "special_dividend", part=0.02)  # Xetra is closed, London is not
    made.action("2019-01-15", "L07", "special_dividend", part=0.04)
    made.action("2019-02-05", "L07", "takeover", new_id="L26")
    made.action("2019-07-09", "L09", "delisting")
    made.action("2019-07-16", "L15", "split", new_shares=2, old_shares=1)
    return made.write(tmp_path_factory.mktemp("luxury"), gaps=[("L15", "2019-07-16"), ("L15", "2019-07-17")])


@pytest.fixture(scope="module")
def year(market):
    return run(market, "2018-09-21")


def test_a_year_in_six_currencies(year):
    assert year.members("2018-09-21") == set(IDS[:23]) - {"L10", "L11", "L12"}
    assert len(year.members("2019-09-20")) == 20


def test_counts_are_fixed_six_days_ahead_and_follow_a_split(market, year):
    counts, fixing = year.portfolios[day("2018-12-21")], day("2018-12-13")
    values = {id_: q * market.price(id_, fixing) for id_, q in counts.items()}
    values["L00"] /= Fraction(3, 2)
    assert float(values["L00"] / sum(values.values())) == pytest.approx(0.1)
    assert counts["L14"] == market.shares("L14", fixing) != 500_000_000


def test_a_successor_takes_the_leavers_weight_without_a_chaining(market, year):
    last, count = day("2019-02-04"), year.portfolios[day("2018-12-21")]["L07"]
    leaver = market.price("L07", last) * count * year.adjustments[day("2019-01-15"), "L07"]
    assert float(year.portfolios[last]["L26"] * market.price("L26", last) / leaver) == pytest.approx(1)
    assert last not in year.factors


def test_a_successor_between_the_fixing_and_the_chaining(tmp_path):
    made = luxury("2018-08-01", "2019-01-15")
    made.action("2018-12-18", "L03", "takeover", new_id="L26")
    made.action("2018-12-27", "L26", "special_dividend", part=0.02)
    output = run(made.write(tmp_path), "2018-09-21")
    assert output.members("2018-12-21") ^ output.members("2018-09-21") == {"L03", "L26"}
    assert len({row["A"] for row in output.rows("chainings")}) == 1


def test_reasons_for_being_left_out(year):
    review = year.review("2018-09-21")
    assert "half of its revenue" in review["L10"]["reason"]
    assert "below USD 5 million" in review["L11"]["reason"]
    assert "turnover is unknown" in review["L12"]["reason"]
    assert (review["L23"]["selected"], review["L23"]["rank"]) == ("false", "21")


@pytest.mark.parametrize(
    ("actions", "c", "chained"),
    [
        ([("2018-10-16", "special_dividend", 0.25)], "1.111111", "2018-10-15"),
        (
            [("2018-10-16", "special_dividend", 0.06), ("2018-11-13", "special_dividend", 0.08)],
            None,
            "2018-11-12",
        ),
        ([("2018-10-16", "dividend", 0.12), ("2018-11-13", "special_dividend", 0.03)], "1", "2018-11-12"),
        (
            [("2018-10-16", "dividend", 0.05), ("2018-11-13", "special_dividend", 0.08)],
            None,
            "2018-11-12",
        ),
        ([("2018-10-16", "spin_off", 0.3)], "1.111111", "2018-10-16"),
    ],
)
def test_distributions_over_a_tenth_are_spread(tmp_path, actions, c, chained):
    made = luxury("2018-07-02", "2019-01-15")
    made.company("CHILD", 1e9, "USD", pays=0)
    for ex_date, kind, part in actions:
        terms = {"new_shares": 1, "old_shares": 2, "new_id": "CHILD"} if kind == "spin_off" else {}
        made.action(ex_date, "L02", kind, part=part, **terms)
    made.action("2019-01-08", "L02", "special_dividend", part=0.09)  # a new quarter has a new allowance
    output = run(made.write(tmp_path), "2018-09-21")
    assert [str(each) for each in output.factors] == ["2018-09-21", chained, "2018-12-21"]
    if c:  # otherwise it depends on the prices between the two, and `run` has compared it with the reference
        assert float(output.adjustments[day(actions[-1][0]), "L02"]) == pytest.approx(float(c), abs=1e-4)


@pytest.fixture(scope="module")
def amended(tmp_path_factory):
    made = luxury("2021-06-01", "2024-03-28")
    made.row("reference", date="2023-01-10", id="L01", trading_ban="2023-06-01")
    made.row("reference", date="2023-05-10", id="L02", trading_ban="2024-04-30")
    made.row("reference", date="2023-05-10", id="L03", trading_ban="2024-05-01")
    return run(made.write(tmp_path_factory.mktemp("amended")), "2021-09-17")


def test_russian_companies_leave_in_march_2022(amended):
    assert amended.members("2021-12-17") - amended.members("2022-03-18") == {"L05"}
    assert "Russian" in amended.review("2022-09-16")["L05"]["reason"]


def test_sub_sectors_rank_and_limit_from_2023(amended):
    assert "L27" in amended.members("2023-09-15") - amended.members("2022-09-16")
    assert len(amended.members("2022-09-16") & set(IDS[:7])) == 6
    assert len(amended.members("2023-09-15") & set(IDS[:7])) == 5


def test_a_trading_ban_within_six_months_removes_at_the_next_chaining(amended):
    assert "L01" in amended.members("2023-06-16")
    assert "HFCAA" in amended.review("2023-09-15")["L01"]["reason"]
    assert amended.members("2023-09-15") - amended.members("2023-12-15") == {"L02"}
    assert amended.members("2023-12-15") - amended.members("2024-03-15") == {"L03"}


def test_forecast_dates_exist_from_august_2022():
    result = indexsmith("schedule", "world-luxury", "--from", "2022-06-01", "--to", "2022-09-30")
    lines = [line for line in result.stdout.splitlines() if "announcement" in line]
    assert len(lines) == 2
    assert "2022-09-09" in lines[0]
    assert "2022-09-14" in lines[1]


def test_history_before_the_base_date_is_scaled_to_it(tmp_path):
    market = luxury("2001-11-01", "2007-03-30").write(tmp_path)
    output, base = Output("world-luxury", market.folder, "pr-eur"), day("2007-02-02")
    first, eve = day("2001-12-31"), day("2007-02-01")

    def levels(start, level, end):
        return WorldLuxury(market, "pr-eur").run(start, level, end).levels

    growth = levels(first, 10**6, base)[base] / 10**6
    history = levels(first, 100 / growth, base)
    assert abs(history.pop(base) - 100) < Fraction(1, 200) * 22  # half a cent for each of its chainings
    assert max(history) == eve
    assert output.levels == history | levels(base, 100, day("2007-03-30"))


def test_a_missing_sub_sector_is_an_error(tmp_path):
    market = luxury("2023-07-03", "2023-09-29").write(tmp_path / "whole")
    folder = edited(
        market, tmp_path / "data", "instruments", lambda r: r | {"sub_sector": ""} if r["id"] == "L04" else r
    )
    message = refusal("world-luxury", folder, "2023-09-15", "pr-eur")
    assert "sub_sector" in message
    assert "L04" in message
