"""Counts of shares stay in step with the actions. The level starts as (A * 1000 * c + B * 2000) / 200."""

import pytest

from support.small import Run, actions

B = [50] * 10
REFERENCE = "date,id,shares,free_float\n2024-01-02,A,1000,1\n2024-01-02,B,2000,1\n"
FIXED_EARLY = """
schedule: {fixing: {from: chaining, shift: 3 trading days earlier}}
weighting: {fixing: fixing}
"""
DOUBLINGS = ["split,,2,1", "rights,,1,1,0"]


def warned(run, text):
    return any(text in warning for warning in run.warnings)


@pytest.mark.parametrize("doubling", DOUBLINGS)
@pytest.mark.parametrize("rule", ["", FIXED_EARLY], ids=["fixed at the chaining", "fixed before"])
@pytest.mark.parametrize("row", ["", "2024-03-12,A,1000,1", "2024-03-13,A,2000,1", "2024-03-14,A,2000,1"])
def test_doubled_shares_last_through_a_chaining(tmp_path, doubling, rule, row):
    closes = {"A": [100, 100, 50, 50, 50, 55], "B": B[:6]}
    run = Run(tmp_path, closes, rule, actions=actions(f"2024-03-13,A,{doubling}"), reference=REFERENCE + row)
    assert run.column("constituents", "shares", id="A") == ["1000", "2000"]
    assert (run.levels[-1], run.warnings) == ("1050.00", [])


def test_a_factor_after_the_fixing_scales_the_fixed_count(tmp_path):
    closes = {"A": [100, 100, 50, 50, 50, 55], "B": B[:6]}
    assert (
        Run(tmp_path, closes, FIXED_EARLY, actions=actions("2024-03-13,A,factor,2")).levels[-1] == "1050.00"
    )


@pytest.mark.parametrize("doubling", DOUBLINGS)
@pytest.mark.parametrize(("variant", "level"), [("tr-eur", "1000.00"), ("pr-eur", "980.00")])
def test_a_dividend_on_the_day_of_a_doubling(tmp_path, doubling, variant, level):
    both = actions("2024-03-12,A,dividend,4", f"2024-03-12,A,{doubling}")
    assert Run(tmp_path, {"A": [100, 48], "B": B[:2]}, variant=variant, actions=both).levels[-1] == level


@pytest.mark.parametrize("close", [True, False], ids=["traded", "carried"])
@pytest.mark.parametrize(
    ("other", "price"),
    [("factor,2", 40), ("split,,2,1", 40), ("rights,,1,1,0", 40), ("rights,,1,4,50", 74), ("dividend,4", 76)],
)
def test_a_spin_off_on_the_day_of_another_action(tmp_path, other, price, close):
    """With the rights, five shares are worth 4 * (100 - 20) + 50."""
    both = actions("2024-03-12,A,spin_off,,1,1,,C", f"2024-03-12,A,{other}")
    closes = {"A": [100, price if close else None, price], "B": B[:3], "C": [None, 20]}
    assert Run(tmp_path, closes, actions=both).levels == ["1000.00"] * 3


@pytest.mark.parametrize(
    ("action", "close", "said"),
    [
        ("A,rights,,1,4,50", 90, "`shares` of A is of 2024-01-02, before the rights"),
        ("A,factor,1.25", 80, "`shares` of A is of 2024-01-02, before the factor"),
        ("C,merger,,1,1,,A", 100, "`shares` of A is of 2024-01-02, before the merger of C"),
    ],
)
def test_a_count_from_before_an_action_that_it_cannot_follow_is_reported(tmp_path, action, close, said):
    closes, table = {"A": [100] + [close] * 4, "B": B[:5]}, actions(f"2024-03-12,{action}")
    assert warned(Run(tmp_path, closes, actions=table), said)
    assert not warned(Run(tmp_path, closes, actions=table, reference=REFERENCE + "2024-03-12,A,1250,1"), said)


def test_rights_that_lapse_leave_the_count_in_no_doubt(tmp_path):
    run = Run(tmp_path, {"A": [100] * 5, "B": B[:5]}, actions=actions("2024-03-12,A,rights,,1,4,150"))
    assert run.warnings == []


def test_a_count_without_a_date_is_reported_after_a_split(tmp_path):
    run = Run(
        tmp_path,
        {"A": [100, 50, 50, 50, 50], "B": B[:5]},
        instruments="id,name,currency,shares\nA,Synthetic A,EUR,1000\nB,Synthetic B,EUR,2000",
        reference="date,id,free_float\n2024-01-02,A,1\n2024-01-02,B,1",
        actions=actions("2024-03-12,A,split,,2,1"),
    )
    assert warned(run, "`shares` of A has no date, so it misses the split of A on 2024-03-12")


@pytest.mark.parametrize("doubling", DOUBLINGS)
@pytest.mark.parametrize(
    ("row", "said"),
    [("2024-03-14,A,1000,1", "misses a split"), ("2024-03-12,A,2000,1", "seems to include a later split")],
)
def test_a_count_that_contradicts_a_split_is_reported(tmp_path, doubling, row, said):
    closes, table = {"A": [100, 100, 50, 50, 50], "B": B[:5]}, actions(f"2024-03-13,A,{doubling}")
    assert warned(Run(tmp_path, closes, actions=table, reference=REFERENCE + row), said)


@pytest.mark.parametrize(
    ("term", "is_reported"), [("amount", True), ("adjusted_amount", False), ("amount / p", False)]
)
def test_dividends_that_are_added_across_a_split(tmp_path, term, is_reported):
    rule = f'weighting:\n  by: free_float_value + 0 * sum_actions("dividend", {term}, 4 days)'
    table = actions("2024-03-12,A,dividend,4", "2024-03-13,A,split,,2,1")
    run = Run(tmp_path, {"A": [100, 96, 48, 48, 48], "B": B[:5]}, rule, actions=table)
    assert warned(run, "is for a share as it was before a split") is is_reported


def test_a_forecast_from_before_a_split_is_restated(tmp_path):
    """A's 4 on a price of 100 and B's 2 on 50 are the same yield, before the split and after."""
    rule = "weighting:\n  by: forecast_dividends(date, date + 1 year) / price\n  count: weight * 1e6 / price"
    run = Run(
        tmp_path,
        {"A": [100, 50, 50, 50, 50], "B": B[:5]},
        rule,
        actions=actions("2024-03-12,A,split,,2,1"),
        dividend_forecasts="date,id,ex_date,amount\n2024-03-01,A,2024-05-02,4\n2024-03-01,B,2024-05-02,2",
    )
    assert set(run.column("constituents", "weight")) == {"0.5000000000"}
