from fractions import Fraction

import pytest

from indexsmith import calc
from support.comparing import Output, edited, refusal
from support.reference.days import between, day
from support.reference.luxury import Vontobel
from support.reference.synthetic import EXCHANGES, Synthetic
from support.running import read_rows, write_rule

BASE = day("2013-02-22")
IDS = [f"V{n:02}" for n in range(16)]
FIRST_MEMBERS = [
    *("FR0000121014", "CH0045039655", "FR0000052292", "CH0012255151", "IT0003874101"),
    *("FR0000121485", "KYG211461085", "US1897541041", "US7512121010", "VGG607541015"),
]
HOMES = [("EUR", "FR"), ("CHF", "CH"), ("HKD", "HK"), ("USD", "US"), ("GBX", "GB")]
SHORT_DAYS = {
    **dict.fromkeys(["XPAR", "XSWX", "XHKG", "XLON"], ()),
    "XNYS": [day("2013-11-28"), day("2013-11-29"), day("2014-11-27"), day("2014-11-28")],
    "XTKS": [day("2013-11-04"), day("2014-11-03"), day("2014-11-24")],
}
DECIDED = {"index": "vontobel-luxury", "by": "the index committee", "reason": "a synthetic case"}


def fashion(last="2013-12-31", sizes=None):
    """V10 (Tokyo) and V11 are the largest. V12 to V15 are large too, but each fails one test."""
    made = Synthetic("2013-02-01", last)
    for n, id_ in enumerate(IDS):
        currency, country = ("JPY", "JP") if n == 10 else HOMES[n % 5]
        facts = {
            "isin": FIRST_MEMBERS[n] if n < 10 else "",
            "country": country,
            "exchange": "BVMF" if n == 12 else EXCHANGES[currency],
            "luxury_fashion": True,
            "freely_tradable": n != 13,
        }
        size = (sizes or {}).get(id_, 5e10 * 0.7**n if n < 10 else 9e10)
        made.company(id_, size, currency, {14: 9e5, 15: None}.get(n, 2e7), **facts)
    for country, rate in {"FR": 0.3, "CH": 0.35, "HK": 0, "US": 0.3, "GB": 0, "JP": 0.15315}.items():
        made.row("tax_rates", date="2013-01-01", country=country, rate=rate)
    made.row("tax_rates", date="2014-01-01", country="FR", rate=0.25)
    return made


def run(made, folder, gaps=(), rule="vontobel-luxury", exactly=False):
    market = made.write(folder, gaps, places=5)
    output = Output(rule, folder, "tr-eur")
    output.assert_agrees(
        Vontobel(market, SHORT_DAYS, {"XNYS": [day("2013-07-04")]}).run(BASE, IDS[:10], made.last, exactly)
    )
    return output


@pytest.fixture(scope="module")
def years(tmp_path_factory):
    made = fashion("2014-12-31")
    made.usual_actions(IDS, "2013-07-01", "2013-10-31")
    made.row("reference", date="2013-11-14", id="V09", shares=10**10)  # the day after the selection
    return run(made, tmp_path_factory.mktemp("vontobel"))


def test_two_years_with_net_dividends(years):
    assert list(years.levels) == between(BASE, day("2014-12-31"))
    assert years.members(str(BASE)) == set(IDS[:10])
    assert years.weights("2013-11-27") == pytest.approx(
        dict.fromkeys([*IDS[:8], "V10", "V11"], 0.1), abs=1e-5
    )


def test_the_schedule_counts_full_sessions_of_all_members(years):
    assert [str(each) for each in years.portfolios] == [str(BASE), "2013-11-27", "2014-11-26"]


@pytest.mark.parametrize(("known", "chosen"), [("2014-11-11", True), ("2014-11-12", False)])
def test_a_holiday_in_tokyo_moves_the_selection_day(tmp_path, known, chosen):
    made = fashion("2014-11-28", sizes={"V09": 1e8})
    made.row("reference", date=known, id="V09", shares=10**10)
    assert ("V09" in run(made, tmp_path).members("2014-11-26")) == chosen


def test_reasons_for_being_left_out(years):
    review = years.review("2013-11-27")
    words = {"V12": "not recognised", "V13": "restricted", "V14": "below EUR 1 million", "V15": "is unknown"}
    assert all(word in review[id_]["reason"] for id_, word in words.items())


def test_prices_are_frozen_after_an_event_and_zero_when_insolvent_and_unpriced(tmp_path):
    made = fashion()
    made.action("2013-07-10", "V03", "takeover", trades_on=True)
    made.action("2013-08-14", "V01", "delisting")
    made.action("2013-09-04", "V05", "insolvency", trades_on=True)
    output = run(made, tmp_path, gaps=[("V05", "2013-09-10")])
    before, unpriced, after = (output.levels[day(f"2013-09-{n:02}")] for n in (9, 10, 11))
    assert unpriced < min(before, after) * Fraction(95, 100)
    assert output.members("2013-11-27") & {"V01", "V03", "V05"} == {"V03"}  # it still trades after the offer


def test_a_takeover_that_ends_the_trading_bars_the_share(tmp_path):
    made = fashion()
    made.action("2013-11-20", "V03", "takeover")  # after the selection day
    assert "V03" not in run(made, tmp_path).members("2013-11-27")


def test_a_disruption_has_no_level_for_seven_days(tmp_path):
    made, days = fashion("2013-08-30"), between(day("2013-07-08"), day("2013-07-19"))
    made.row("decisions", date=days[0], decision="disruption", until=days[-1], **DECIDED)
    output = run(made, tmp_path, gaps=[(id_, str(each)) for id_ in IDS[:3] for each in days])
    assert [each in output.levels for each in days] == [False] * 7 + [True] * 3


def test_the_committee_replaces_and_removes(tmp_path):
    made = fashion()
    made.row("decisions", date="2013-07-10", decision="replace", id="V02", new_id="V11", **DECIDED)
    made.row("decisions", date="2013-09-09", decision="remove", id="V04", **DECIDED)
    output = run(made, tmp_path)
    assert output.members("2013-09-06") == {*IDS[:10], "V11"} - {"V02", "V04"}
    assert "the index committee: a synthetic case" in output.results.csv("events")


def test_fewer_than_ten_are_weighted_equally_with_a_warning(tmp_path):
    output = run(fashion(sizes=dict.fromkeys(IDS[6:10], 4e8)), tmp_path)
    assert list(output.weights("2013-11-27").values()) == pytest.approx([1 / 8] * 8, abs=1e-5)
    assert any("2013-11-27" in warning and " 8 " in warning for warning in output.warnings)
    assert "below EUR 1 billion" in output.review("2013-11-27")["V06"]["reason"]


def test_a_switch_reweights_from_the_exact_level(tmp_path):
    rule = write_rule(tmp_path, "id: exact\nextends: vontobel-luxury\nparameters: {reweight_exactly: true}\n")
    output = run(fashion(), tmp_path / "data", rule=rule, exactly=True)
    assert output.portfolios != Output("vontobel-luxury", tmp_path / "data", "tr-eur").portfolios


def test_a_missing_tax_rate_is_an_error(tmp_path):
    market = fashion("2013-07-31").write(tmp_path / "whole")
    folder = edited(
        market, tmp_path / "data", "tax_rates", lambda row: None if row["country"] == "CH" else row
    )
    message = refusal("vontobel-luxury", folder, None)
    assert "tax" in message
    assert "CH" in message


@pytest.mark.parametrize(("gaps", "worthless"), [(["07-04"], []), (["07-02", "07-03", "07-04"], [2, 3, 4])])
def test_an_insolvent_member_keeps_its_last_session_s_price_on_a_holiday(tmp_path, gaps, worthless):
    """V03 is listed in New York, which is closed on 4 July."""
    made = fashion("2013-07-08")
    made.action("2013-07-01", "V03", "insolvency", trades_on=True)
    levels = run(made, tmp_path, gaps=[("V03", f"2013-{gap}") for gap in gaps]).levels
    floor = levels[day("2013-07-01")] * Fraction(95, 100)
    assert [n for n in range(2, 6) if levels[day(f"2013-07-0{n}")] < floor] == worthless


def test_a_company_with_two_classes_has_one_seat_and_ranks_by_both(tmp_path):
    """Each class of W is smaller than any other company, and both together are larger."""
    made = Synthetic("2013-02-01", "2013-03-20")
    facts = {"country": "FR", "exchange": "XPAR", "luxury_fashion": True, "freely_tradable": True}
    sizes = {f"V{n}": 1e11 - n * 1e9 for n in range(10)} | {"WA": 7e10, "WB": 5e10}
    for id_, size in sizes.items():
        made.company(id_, size, "EUR", 2e7, **facts, **({"company": "W"} if id_[0] == "W" else {}))
    made.write(tmp_path)
    results = calc("vontobel-luxury", tmp_path, start="2013-02-05", level=100)
    weights = {row["id"]: float(row["weight"]) for row in read_rows(results.csv("constituents"))}
    assert len(weights) == 10
    assert weights["WA"] == pytest.approx(0.1, abs=1e-4)
    assert "larger class" in read_rows(results.csv("selection"), id="WB")[0]["reason"]


@pytest.mark.parametrize(
    ("paid", "given", "warns"), [(True, None, True), (True, 0, False), (False, None, False)]
)
def test_rights_without_a_dividend_disadvantage_warn_if_a_dividend_was_paid(tmp_path, paid, given, warns):
    made = fashion("2013-04-30")
    if paid:
        made.action("2013-03-12", "V00", "dividend", amount=1)
    terms = {} if given is None else {"dividend_disadvantage": given}
    made.action("2013-04-16", "V00", "rights", new_shares=1, old_shares=10, price=5, **terms)
    assert any("`dividend_disadvantage` is empty" in each for each in run(made, tmp_path).warnings) == warns
