import pytest

from support.comparing import Output, compared
from support.reference.days import DAY, day
from support.reference.strategy import MaximumDividend
from support.reference.synthetic import Synthetic

START, NOVEMBER, MAY = "2018-05-11", "2018-11-09", "2019-05-10"
IDS = [f"H{n:02}" for n in range(27)]


def hdax(last="2019-05-31", payers=27, leaving=None):
    """Expected yields fall from H00. Only the last six pay in winter. H03 is small, H04 thin, H05 unknown."""
    made = Synthetic("2018-02-01", last)
    for n, id_ in enumerate(IDS):
        made.company(id_, 5e8 if n == 3 else 1e10, turnover={4: 1.9e6, 5: None}.get(n, 2e7))
        made.member("HDAX", id_, last=(leaving or {}).get(id_))
        amount = f"{made.companies[id_][1] * 0.2 * 0.8**n:.4f}"
        ex_dates = ["2018-10-10", "2019-06-05"] * (n < payers) + ["2019-02-06"] * (n > 20 and payers == 27)
        for ex_date in ex_dates:
            made.row("dividend_forecasts", date="2018-03-01", id=id_, ex_date=ex_date, amount=amount)
    return made


def run(made, folder, variant="tr-eur"):
    return compared("daxplus-maximum-dividend", MaximumDividend, made.write(folder), variant, START)


@pytest.mark.parametrize("variant", ["tr-eur", "pr-eur"])
def test_a_year_with_a_top_up(tmp_path, variant):
    made = hdax()
    made.usual_actions(IDS[6:], "2018-07-02", "2018-09-28")
    made.row("dividend_forecasts", date="2019-05-02", id="H01", ex_date="2019-06-05", amount=0)  # too late
    made.row("dividend_forecasts", date="2019-04-30", id="H02", ex_date="2019-06-05", amount=0)
    output = run(made, tmp_path, variant)
    assert list(output.factors) == [day(START), day(NOVEMBER), day(MAY)]
    assert output.weights(START)["H00"] == pytest.approx(0.1)
    reasons = {
        id_: row["reason"] for id_, row in output.review(NOVEMBER).items() if row["selected"] == "true"
    }
    assert sum("tops up" in reason for reason in reasons.values()) == 14
    assert output.members(MAY) & {"H01", "H02"} == {"H01"}
    words = {"H03": "below EUR 1 billion", "H04": "below EUR 2 million", "H05": "is unknown"}
    assert all(word in output.review(START)[id_]["reason"] for id_, word in words.items())


def test_replacements_come_from_the_latest_monthly_list_on_the_second_friday(tmp_path):
    made = hdax("2018-11-30", leaving={"H07": "2018-08-06"})
    made.action("2018-10-10", "H06", "dividend_cancelled", announced="2018-06-20")
    made.row("dividend_forecasts", date="2018-06-27", id="H26", ex_date="2018-10-10", amount=5)
    made.row("dividend_forecasts", date="2018-07-03", id="H25", ex_date="2018-10-10", amount=9)
    output = run(made, tmp_path)
    assert output.members("2018-07-13") ^ output.members(START) == {"H06", "H26"}
    assert output.members("2018-08-10") ^ output.members("2018-07-13") == {"H07", "H25"}


def test_a_member_stays_if_there_is_no_successor(tmp_path):
    made = hdax("2018-10-31", payers=23)
    made.action("2018-10-10", "H06", "dividend_cancelled", announced="2018-06-20")
    assert list(run(made, tmp_path).factors) == [day(START)]


def test_a_cancellation_between_the_ranking_and_the_review_keeps_a_company_out(tmp_path):
    made = hdax()
    made.action("2019-06-05", "H06", "dividend_cancelled", announced="2019-05-06")
    made.action("2019-06-05", "H20", "dividend_cancelled", announced="2019-05-06")
    members = run(made, tmp_path).members(MAY)
    assert len(members) == 20
    assert not members & {"H06", "H20"}


def test_a_start_with_too_few_payers_tops_up_by_the_dividends_paid(tmp_path):
    made = hdax("2018-12-31")
    market = made.write(tmp_path)
    paid = {
        id_: action.amount / market.local(id_, action.ex_date - DAY)
        for id_ in IDS[:3] + IDS[6:21]
        for action in market.actions[id_]
    }
    best = sorted(paid, key=paid.get, reverse=True)[:14]
    output = Output("daxplus-maximum-dividend", tmp_path, "tr-eur", "2018-12-03", 100)
    assert output.members("2018-12-03") == {*IDS[21:], *best}
    weights = output.weights("2018-12-03")
    assert weights[best[-1]] / weights[best[-2]] == pytest.approx(float(paid[best[-1]] / paid[best[-2]]))
    assert "by the dividends paid" in output.review("2018-12-03")[best[0]]["reason"]
