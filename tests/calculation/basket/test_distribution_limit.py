"""The limit on distributions. The level is (A * 1000 * c + B * 2000) / 200, and A starts at 100."""

from fractions import Fraction

import pytest

from indexsmith.batch.data_source import open_tables
from indexsmith.calculation.figures import calculate
from indexsmith.calculation.job import Job
from indexsmith.checks import load_market
from indexsmith.days import to_day
from indexsmith.rulebook import RuleLoader
from support.small import RULE, Run, actions, market

B = [50] * 10
LIMITED = "parameters: {limit_distributions: {value: true}}\n"
BY_FACTOR = LIMITED + "adjustments: {distribution_limit: {factor: 1.111111}}\n"
FALLING = {"A": [100, 95, 75, 70.5], "B": B[:4]}
TWICE = actions("2024-03-12,A,special_dividend,5", "2024-03-14,A,special_dividend,4.5")


def outcome(run):
    return run.column("adjustments", "c")[-1], len(run.column("chainings", "K")) - 1


def test_the_allowance_is_an_amount(tmp_path):
    """5 + 4.5 is below 10, although 100 / 95 * 75 / 70.5 is above 1.111111."""
    assert outcome(Run(tmp_path, FALLING, LIMITED, actions=TWICE)) == ("1.119822", 0)


def test_a_rule_may_limit_the_product_of_the_factors_instead(tmp_path):
    assert outcome(Run(tmp_path, FALLING, BY_FACTOR, actions=TWICE)) == ("1.111111", 1)


def test_a_distribution_of_exactly_the_allowance_fits(tmp_path):
    run = Run(tmp_path, {"A": [100, 90], "B": B[:2]}, LIMITED, actions=actions("2024-03-12,A,dividend,10"))
    assert outcome(run) == ("1.111111", 0)


@pytest.mark.parametrize("doubling", ["split,,2,1", "rights,,1,1,0"])
def test_a_split_scales_what_is_left(tmp_path, doubling):
    """4 of 10 are left, which is 2 for each new share: c = 1.063830 * 2 * 1.044444, from 47 / 45."""
    rows = "2024-03-12,A,dividend,6", f"2024-03-13,A,{doubling}", "2024-03-14,A,dividend,3"
    run = Run(tmp_path, {"A": [100, 94, 47, 44], "B": B[:4]}, LIMITED, actions=actions(*rows))
    assert outcome(run) == ("2.222222", 1)
    assert run.levels == ["1000.00"] * 4


def test_a_spin_off_uses_up_the_price_of_its_new_company(tmp_path):
    """The spin-off takes 8, so 2 are left: c = 1.086957 * 1.022222, from 92 / 90."""
    rows = actions("2024-03-12,A,spin_off,,1,2,,C", "2024-03-13,A,dividend,5")
    run = Run(tmp_path, {"A": [100, 92, 87], "B": B[:3], "C": [None, 16]}, LIMITED, actions=rows)
    assert outcome(run) == ("1.111111", 1)


def test_a_state_that_has_a_product_of_factors_goes_on_with_the_amount(tmp_path):
    tables = open_tables(market(tmp_path, FALLING, actions=TWICE))

    def figures(rule, until, state=None):
        job = Job(RuleLoader().load(RULE + rule)[0].variant("tr-eur"))
        return calculate(job, load_market(tables, [job]).market_for(job), to_day(until), state)

    before = figures(BY_FACTOR, "2024-03-13").state
    assert before["holdings"]["distributed"] == [1.052632, 1]
    after = figures(LIMITED, "2024-03-14", before).state
    assert after == figures(LIMITED, "2024-03-14").state
    assert Fraction(str(after["holdings"]["allowance"][0])) == Fraction(1, 2)
