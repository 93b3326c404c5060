"""Each type of action, worked out by hand. The level is (A * 1000 * c + B * 2000) / 200."""

import pytest

from indexsmith import DataError, RuleError
from support.small import Run, actions

B = [50] * 10
LIMITED = "parameters: {limit_distributions: {value: true}}\n"


@pytest.mark.parametrize(
    ("rows", "close", "factor", "level"),
    [
        (["dividend,4"], 96, "1.041667", "1000.00"),  # 100 / 96
        (["bonus,1"], 99, "1.010101", "1000.00"),
        (["dividend,4", "special_dividend,6"], 90, "1.111111", "1000.00"),  # one factor, 100 / 90
        (["dividend,1", "dividend,3"], 96, "1.041667", "1000.00"),
        (["split,,3,1"], 33, "3.000000", "995.00"),
        (["split,,1,10"], 1000, "0.100000", "1000.00"),
        (["dividend,4", "split,,2,1"], 48, "2.083333", "1000.00"),  # 100 / 96 * 2
        (["factor,1.25"], 80, "1.250000", "1000.00"),
        (["rights,,1,2,80"], 93.33, "1.071467", "1000.00"),  # R = 20 / 3 = 6.67
        (["rights,,1,2,80,,,2"], 94, "1.063830", "1000.00"),  # R = (20 - 2) / 3
        (["rights,,1,2,0"], 66, "1.500000", "995.00"),  # from reserves, R = 33.33... is not rounded
    ],
)
def test_factor(tmp_path, rows, close, factor, level):
    run = Run(
        tmp_path, {"A": [100, close], "B": B[:2]}, actions=actions(*(f"2024-03-12,A,{row}" for row in rows))
    )
    assert run.column("adjustments", "factor") == run.column("adjustments", "c") == [factor]
    assert run.levels == ["1000.00", level]


def test_a_right_with_no_value_changes_nothing(tmp_path):
    run = Run(tmp_path, {"A": [100, 100], "B": B[:2]}, actions=actions("2024-03-12,A,rights,,1,2,120"))
    assert run.column("adjustments", "c") == []


def test_a_price_index_adjusts_for_special_dividends_only(tmp_path):
    paid = actions("2024-03-12,A,dividend,4", "2024-03-12,A,special_dividend,6")
    run = Run(tmp_path, {"A": [100, 90], "B": B[:2]}, variant="pr-eur", actions=paid)
    assert run.column("adjustments", "c") == ["1.063830"]  # 100 / 94
    assert run.levels[-1] == "978.72"  # 450 * 1.063830 + 500


def test_factors_of_different_days_are_multiplied_and_rounded_again(tmp_path):
    paid = actions("2024-03-12,A,dividend,4", "2024-03-14,A,dividend,3")
    run = Run(tmp_path, {"A": [100, 96, 97, 94], "B": B[:4]}, actions=paid)
    assert run.column("adjustments", "c") == ["1.041667", "1.074912"]  # 1.041667 * 1.031915
    assert run.levels == ["1000.00", "1000.00", "1005.21", "1005.21"]


def test_an_action_on_the_first_day_of_new_weights_goes_into_the_new_c(tmp_path):
    paid = actions("2024-03-15,A,dividend,4", "2024-03-18,A,dividend,6")
    run = Run(tmp_path, {"A": [100, 100, 100, 100, 96, 90], "B": B[:6]}, actions=paid)
    assert run.column("chainings", "K") == ["1.0000000", "1.0204082"]  # 1000 / 980
    assert run.column("adjustments", "c") == ["1.041667", "1.066667"]  # 96 / 90
    assert run.levels[-1] == "1000.00"


def test_a_member_without_a_price_has_a_synthetic_one(tmp_path):
    both = actions("2024-03-12,A,dividend,4", "2024-03-13,A,split,,3,1")
    run = Run(tmp_path, {"A": [100, None, None, 33], "B": B[:4]}, actions=both)
    assert run.levels == ["1000.00", "1000.00", "1000.00", "1015.63"]  # 33 * 3.125001 * 5 + 500


def test_an_ex_date_on_a_closed_day_counts_from_the_next(tmp_path):
    run = Run(tmp_path, {"A": [100] * 5 + [50], "B": B[:6]}, actions=actions("2024-03-16,A,split,,2,1"))
    assert run.levels[-1] == "1000.00"


def test_a_spun_off_company_counts_for_one_day(tmp_path):
    closes = {"A": [100, 92, 92], "B": B[:3], "C": [None, 18, 99]}
    run = Run(tmp_path, closes, actions=actions("2024-03-12,A,spin_off,,1,2,,C"))
    assert run.column("adjustments", "c") == ["1.097826"]  # 1 + 9 / 92
    assert run.levels == ["1000.00", "1005.00", "1005.00"]


def test_a_spin_off_is_for_the_shares_held_before_a_split_of_its_day(tmp_path):
    closes = {"A": [100, 400, 400], "B": B[:3], "C": [None, 20]}
    both = actions("2024-03-12,A,spin_off,,1,1,,C", "2024-03-12,A,split,,1,5")
    run = Run(tmp_path, closes, actions=both)
    assert run.column("adjustments", "c") == ["0.200000", "0.250000"]  # then times 1 + 20 / 80
    assert run.levels == ["1000.00"] * 3


def test_two_spin_offs_of_one_day_are_added(tmp_path):
    closes = {"A": [100, 50, 50], "B": B[:3], "C": [None, 20], "D": [None, 60]}
    run = Run(
        tmp_path,
        closes,
        instruments=[{"id": id_, "name": f"Synthetic {id_}", "currency": "EUR"} for id_ in closes],
        actions=actions("2024-03-12,A,spin_off,,1,1,,C", "2024-03-12,A,spin_off,,1,2,,D"),
    )
    assert run.column("adjustments", "c") == ["2.000000"]  # 1 + (20 + 30) / 50
    assert run.levels == ["1000.00"] * 3


def test_a_spin_off_on_a_day_without_a_level_goes_into_its_parent_at_that_close(tmp_path):
    """The home market trades on Saturday the 16th, and A then gains a tenth."""
    closes = {"A": {11: 100, 16: 80, 18: 88, 19: 88}, "B": {11: 50}, "C": {16: 20, 18: 5}}
    prices = [
        {"date": f"2024-03-{day}", "id": id_, "close": close}
        for id_, row in closes.items()
        for day, close in row.items()
    ]
    run = Run(tmp_path, {}, prices=prices, actions=actions("2024-03-16,A,spin_off,,1,1,,C"))
    assert run.column("adjustments", "c") == ["1.250000"]
    assert run.levels[-3:] == ["1000.00", "1050.00", "1050.00"]


def test_a_distribution_over_ten_percent_is_spread_by_a_chaining(tmp_path):
    paid = actions("2024-03-13,A,special_dividend,25")
    run = Run(tmp_path, {"A": [100, 100, 75, 90], "B": B[:4]}, LIMITED, actions=paid)
    assert run.column("adjustments", "c") == ["1.111111"]
    assert run.column("chainings", "K", date="2024-03-12") == ["1.0909091"]  # 1000 / (375 * 1.111111 + 500)
    assert run.levels[2:] == ["1000.00", "1090.91"]


def test_ordinary_dividends_use_up_the_allowance_of_a_price_index(tmp_path):
    paid = actions("2024-03-12,A,dividend,4", "2024-03-13,A,special_dividend,16")
    run = Run(tmp_path, {"A": [100, 96, 80], "B": B[:3]}, LIMITED, "pr-eur", actions=paid)
    assert run.column("adjustments", "c") == ["1.066667"]  # 96 / (96 - 6), since 6 of 10 are left
    assert run.levels == ["1000.00", "980.00", "980.00"]


def test_a_large_spin_off_is_spread_at_the_close_of_its_ex_date(tmp_path):
    closes = {"A": [100, 70, 70], "B": B[:3], "C": [None, 30]}
    run = Run(tmp_path, closes, LIMITED, actions=actions("2024-03-12,A,spin_off,,1,1,,C"))
    assert run.column("adjustments", "c") == ["1.111111"]
    assert run.column("chainings", "K", date="2024-03-12") == ["1.1250000"]  # 1000 / (350 * 1.111111 + 500)
    assert run.levels == ["1000.00"] * 3


def test_rights_do_not_count_towards_the_limit(tmp_path):
    run = Run(tmp_path, {"A": [100, 60], "B": B[:2]}, LIMITED, actions=actions("2024-03-12,A,rights,,1,1,20"))
    assert run.column("adjustments", "c") == ["1.666667"]


def test_a_split_scales_the_shares_of_the_next_chaining(tmp_path):
    run = Run(tmp_path, {"A": [100, 25, 25, 25, 25], "B": B[:5]}, actions=actions("2024-03-12,A,split,,4,1"))
    assert run.column("constituents", "shares", id="A") == ["1000", "4000"]


def test_a_delisted_member_leaves_by_an_unscheduled_chaining(tmp_path):
    run = Run(tmp_path, {"A": [100, 120], "B": [50, 50, 55]}, actions=actions("2024-03-13,A,delisting"))
    assert run.column("chainings", "K", date="2024-03-12") == ["1.1000000"]
    assert run.levels == ["1000.00", "1100.00", "1210.00"]


def test_a_named_successor_enters_with_its_own_shares(tmp_path):
    closes = {"A": [100, 100], "B": B[:3], "C": [40, 40, 46]}
    run = Run(tmp_path, closes, actions=actions("2024-03-13,A,merger,,,,,C"))
    assert run.column("constituents", "shares", date="2024-03-12") == ["2000", "500"]
    assert run.levels[-1] == "1025.00"  # 123,000 / 120,000


def test_prices_and_dividends_in_other_currencies(tmp_path):
    run = Run(
        tmp_path,
        {"A": [8000, 7600], "B": [55, None]},
        instruments="id,name,currency\nA,Synthetic A,GBp\nB,Synthetic B,USD\nC,Synthetic C,EUR",
        fx="date,currency,rate\n2024-03-11,GBP,0.8\n2024-03-11,USD,1.1\n2024-03-12,USD,1.25",
        actions=actions("2024-03-12,A,dividend,5.5,,,,,USD"),  # 5 euros, or 400 pence
    )
    assert run.column("constituents", "price") == ["100.00", "50.00"]
    assert run.column("adjustments", "c") == ["1.052632"]
    assert run.levels[-1] == "940.00"  # B is 55 / 1.25 = 44


def test_a_row_given_twice_counts_once(tmp_path):
    run = Run(tmp_path, {"A": [100, 96], "B": B[:2]}, actions=actions(*["2024-03-12,A,dividend,4"] * 2))
    assert run.column("adjustments", "c") == ["1.041667"]
    assert "given twice" in run.warnings[0]


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        (["split,,2,1"], "split"),
        (["dividend,4"], "distribution"),
        (["dividend,4", "split,,2,1"], "distribution, split"),
    ],
)
def test_a_chaining_names_the_actions_that_it_spreads(tmp_path, rows, reason):
    rule = "adjustments: {actions: {split: {into: index}, dividend: {into: index}}}"
    run = Run(
        tmp_path,
        {"A": [100, 50], "B": B[:2]},
        rule,
        actions=actions(*(f"2024-03-12,A,{row}" for row in rows)),
    )
    assert run.column("chainings", "reason") == ["start", f"unscheduled: {reason}"]


@pytest.mark.parametrize(
    ("treatment", "fault"),
    [
        ("spin_off: {markdown: amount}", "either by a `markdown` or by a `ratio`"),
        ("spin_off: {at: open}", "not known before the close"),
        ("spin_off: {into: new_company, ratio: 2}", "needs no `ratio`"),
        ("split: {at: close}", "can wait for the close"),
        ("dividend: {into: new_company}", "brings no new company"),
        ("rights: {count_factor: 2}", "leaves the rest to the index"),
    ],
)
def test_keys_that_cannot_go_together_are_refused(tmp_path, treatment, fault):
    with pytest.raises(RuleError, match=fault):
        Run(tmp_path, {"A": [100], "B": B[:1]}, f"adjustments: {{actions: {{{treatment}}}}}")


@pytest.mark.parametrize(
    ("rule", "key"),
    [
        ("chaining: {spread: q}", "spread"),
        ("adjustments: {factor: ratio, actions: {dividend: {markdown: amount}}}", "markdown"),
        ("adjustments: {actions: {dividend: {withholding_tax: 15%}}}", "withholding_tax"),
        ("adjustments: {actions: {split: {ratio: null, into: index}}}", "into"),
    ],
)
def test_keys_without_effect_are_reported(tmp_path, rule, key):
    (warning,) = Run(tmp_path, {"A": [100], "B": B[:1]}, rule).warnings
    assert f"`{key}` has no effect" in warning


def test_a_spin_off_that_is_valued_at_an_old_close_is_reported(tmp_path):
    closes = {"A": [100, 100, 80], "B": B[:3], "C": [20]}
    run = Run(tmp_path, closes, actions=actions("2024-03-13,A,spin_off,,1,1,,C"))
    assert any("valued at an old close: that of C on 2024-03-11" in warning for warning in run.warnings)


def test_the_rule_says_how_old_the_rate_for_a_dividend_may_be(tmp_path):
    def factors(age, rate_day):
        tables = {
            "fx": f"date,currency,rate\n{rate_day},USD,1.25",
            "actions": actions("2024-03-12,A,dividend,5,,,,,USD"),
        }
        run = Run(tmp_path, {"A": [100, 96], "B": B[:2]}, f"prices: {{rate_max_age: {age}}}", **tables)
        return run.column("adjustments", "c")

    assert factors(30, "2024-02-20") == ["1.041667"]  # 100 / (100 - 5 / 1.25)
    with pytest.raises(DataError, match="no rate for USD"):
        factors(1, "2024-03-06")


def test_an_update_cannot_look_at_other_members(tmp_path):
    rule = "changes: {more: {after: [change of shares], do: update, count: q * rank(shares)}}"
    with pytest.raises(RuleError, match="rank"):
        Run(tmp_path, {"A": [100], "B": B[:1]}, rule)
