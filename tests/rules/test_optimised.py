import shutil

import numpy as np
import pytest

from support.comparing import Output, edited, refusal
from support.reference.arithmetic import rounded
from support.reference.days import between, day, shift
from support.reference.market import Market
from support.reference.optimised import GivenFactors, Problem, cutoff_of
from support.reference.synthetic import Synthetic
from support.running import read_rows, write_tables

VARIANCE, SHARPE = "daxplus-minimum-variance-germany", "daxplus-maximum-sharpe-ratio-germany"
START = "2018-03-16"
IDS = [f"O{n:02}" for n in range(16)]


def assert_optimal(rule, market, variant, start, without=()):
    output = Output(rule, market.folder, variant, start, 100)
    for chaining, counts in output.portfolios.items():
        ids = [id_ for id_ in market.listed_in("DAX", shift(chaining, 1)) if (id_, chaining) not in without]
        problem = Problem(market, ids, chaining)
        weights = problem.weights(counts, chaining, variant[3:].upper())
        # A weighting factor has two places and a price is under 1000, so a weight is known to 5e-9.
        assert set(counts) <= set(ids)
        assert weights.sum() == pytest.approx(1, abs=1e-7)
        assert weights.min() >= 0
        assert weights.max() <= 0.1 + 5e-9
        objective = problem.variance if rule == VARIANCE else problem.negative_sharpe
        least = problem.least(objective)
        assert objective(weights) <= least + 1e-7 * abs(least), chaining
    output.assert_agrees(
        GivenFactors(market, variant, output.portfolios).run(day(start), 100, max(output.levels))
    )
    return output


def dax(rates=(("2017-01-02", 1.5),)):
    made = Synthetic("2017-02-01", "2018-10-15")
    for n, id_ in enumerate(IDS):
        made.company(id_, 1e10, drift=n / 10_000, lists=["DAX"])
    for today in made.days:
        rate = [rate for first, rate in rates if day(first) <= today][-1]
        made.row("series", date=today, id="EURIBOR1M", value=rate)
    return made


@pytest.mark.parametrize("rule", [VARIANCE, SHARPE])
def test_real_prices(shared, tmp_path, rule):
    folder = shutil.copytree(
        shared / "data/dax-2012-2015/data", tmp_path / "data", copy_function=shutil.copyfile
    )
    folder.chmod(0o700)
    write_tables(folder, series=read_rows(shared / "data/dax-and-rates/data/series.csv", id="EURIBOR1M"))
    assert len(assert_optimal(rule, Market(folder), "tr-eur", "2014-03-21").portfolios) == 6


@pytest.mark.parametrize(("rule", "variant"), [(VARIANCE, "pr-usd"), (SHARPE, "tr-gbp")])
def test_other_currencies_and_a_split_after_the_cutoff(tmp_path, rule, variant):
    made = dax()
    made.usual_actions(IDS, "2018-01-02", "2018-05-15")
    made.action("2018-06-06", "O15", "split", new_shares=5, old_shares=1)
    assert "O15" in assert_optimal(rule, made.write(tmp_path), variant, START).members("2018-06-15")


def test_a_negative_ratio_weights_the_last_members_equally(tmp_path):
    market = dax([("2017-01-02", 1.5), ("2018-05-01", 90)]).write(tmp_path)
    output, june = Output(SHARPE, tmp_path, "tr-eur", START, 100), day("2018-06-15")
    problem, members = Problem(market, IDS, june), output.members(START)
    assert problem.least(problem.negative_sharpe) > 0
    assert len(members) < len(IDS)
    equal = {id_: rounded(10**9 / market.price(id_, cutoff_of(june)) / len(members), 2) for id_ in members}
    assert output.portfolios[june] == equal


@pytest.mark.parametrize("rule", [VARIANCE, SHARPE])
def test_a_singular_covariance_matrix(tmp_path, rule):
    """O15 has the very closes of O14."""
    whole = dax().write(tmp_path / "whole")
    folder = edited(whole, tmp_path / "data", "actions", lambda row: None if row["id"] in IDS[14:] else row)
    prices = [row for row in read_rows(folder / "prices.csv") if row["id"] != "O15"]
    write_tables(folder, prices=prices + [row | {"id": "O15"} for row in prices if row["id"] == "O14"])
    market = Market(folder)
    assert np.linalg.matrix_rank(Problem(market, IDS, day(START)).covariances) == 15
    assert_optimal(rule, market, "tr-eur", START)


@pytest.mark.parametrize("excess", [1e-3, 1e-5, 1e-7])
def test_a_best_ratio_just_above_zero(tmp_path, excess):
    """The rate leaves so little that only the ten best returns, at 10% each, can be the optimum."""
    made = dax()
    market = made.write(tmp_path)
    returns = dict(zip(IDS, Problem(market, IDS, day(START)).annual, strict=True))
    best = sorted(IDS, key=returns.get)[-10:]
    rate = f"{100 * (sum(returns[id_] for id_ in best) / 10 - excess):.9f}"
    write_tables(tmp_path, series=[row | {"value": rate} for row in made.tables["series"]])
    output = Output(SHARPE, tmp_path, "tr-eur", START, 100, to=START)
    assert output.members(START) == set(best)
    assert output.rows("events") == []


@pytest.mark.parametrize("rule", [VARIANCE, SHARPE])
def test_ten_members_have_a_tenth_each_and_need_no_numbers_of_shares(tmp_path, rule):
    made = dax()
    made.tables["members"] = made.tables["members"][6:]
    market = made.write(tmp_path)
    (tmp_path / "reference.csv").unlink()
    for chaining, counts in Output(rule, tmp_path, "tr-eur", START, 100).portfolios.items():
        assert counts == {id_: rounded(10**8 / market.price(id_, cutoff_of(chaining)), 2) for id_ in IDS[6:]}


def test_a_short_history_is_left_out_with_a_warning(tmp_path):
    market = dax().write(
        tmp_path, gaps={("O15", str(each)) for each in between(day("2017-02-01"), day("2017-02-28"))}
    )
    output = assert_optimal(VARIANCE, market, "tr-eur", START, without=[("O15", day(START))])
    assert "too short" in output.review(START)["O15"]["reason"]
    assert sum("O15" in warning for warning in output.warnings) == 1


def test_a_missing_risk_free_rate_is_an_error(tmp_path):
    whole = dax().write(tmp_path / "whole")
    folder = edited(whole, tmp_path / "data", "series", lambda row: row if row["date"] < "2018" else None)
    assert "EURIBOR1M" in refusal(SHARPE, folder, START)
