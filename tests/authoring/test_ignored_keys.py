"""Each key of a rule, a calendar or a test takes effect, or else it is refused or reported."""

import pytest

from indexsmith import DataError, check, run_tests
from support.running import write_rule
from support.small import Run

BASKET = """
id: sample
extends: blocks/divisor
base: {date: 2024-03-11, level: 1000}
variants: {pr-eur: {}}
weighting: {by: market_value, count: shares}
"""
DERIVED = """
id: sample
kind: derived
calendar: xetra
base: {date: 2024-03-11, level: 100}
variants: {pr-eur: {}}
level: {formula: U}
"""
INPUT = "inputs: {U: {series: X}}\n"
USES = "\nselection: {where: size > 0}"


def warnings(folder, text):
    checked = check(write_rule(folder, text))
    assert not checked.errors
    return [f"{each.cause} {each.remedy}" for each in checked.warnings]


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ("schedule: {rebalance: {day: first monday}}", "Did you mean `rebalancing`"),
        ("schedule: {rebalancing: {day: last trading day, if_closed: later}}", "`if_closed` has no effect"),
        ("schedule: {rebalancing: {shift: 2 trading days later, if_closed: later}}", "`if_closed` has no"),
        ("data: {share: {column: outstanding}}", "Did you mean `shares`"),
        ("data: {size: {max_age: 3 days}}" + USES, "`max_age` has no effect"),
        ("data: {size: {series: X, column: value}}" + USES, "`column` has no effect"),
        ("data: {size: {series: X, default: shares}}" + USES, "`default` has no effect"),
        ("data: {size: {key: country, table: t, follows_splits: true}}" + USES, "`follows_splits` has no"),
        ("data: {size: {key: country, values: {DE: 1}, column: c}}" + USES, "`column` has no effect"),
        ("sessions: {assume: [xnys]}", "`assume` has no effect"),
        ("level: {opening: 50}", "Write a half as `50%`"),
        ("selection: {if_short: accept}", "`if_short` has no effect"),
        ("selection: {admit: [{name: all}, {name: late, where: is_member}]}", "the tier `all` before"),
        ("selection: {admit: [{name: all, rank: [price]}]}", "`rank` has no effect"),
        ("selection: {filters: {lisetd: null}}", "Did you mean `listed`"),
        ("changes: {ban: {when: price < 1, effective: ex_date}}", "`effective` has no effect"),
        ("changes: {ban: {when: price < 1, do: freeze}}", "`do` has no effect"),
        ("changes: {ban: {when: price < 1, successor: [named]}}", "`successor` has no effect"),
        ("changes: {extraordinary event: {count: shares}}", "no instrument enters"),
        ("changes: {extraordinary event: {chain: false}}", "no instrument enters"),
        ("changes: {extraordinary event: {ranked_at: date}}", "only to the `next`"),
        ("changes: {extraordinary event: {do: freeze, without_successor: keep}}", "no member leaves"),
        ("changes: {out: {after: [leaves X], successor: [named], count: shares}}", "`successor: [next]`"),
        (
            "amendments: [{effective: 2024-06-03, summary: a, set: {changes: {other: null}}}]",
            "no `other` for null",
        ),
        (
            "amendments:\n- {effective: 2024-06-03, summary: a, set: {level: {places: 3}}}\n"
            "- {effective: 2024-06-03, summary: b, set: {level: {places: 4}}}",
            "`places` has no effect",
        ),
    ],
)
def test_a_key_of_a_basket_that_has_no_effect_is_reported(tmp_path, rule, words):
    (warning,) = warnings(tmp_path, BASKET + rule)
    assert words in warning


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        (INPUT + "currency: USD", "`currency` has no effect"),
        ("inputs: {U: {series: X, variant: tr-eur}}", "`variant` has no effect"),
        ("inputs: {U: {series: X}, V: {series: Y}}", "`V` has no effect"),
        ("inputs: {U: {index: dax, measure: sum(p), above: 0}}", "`above` has no effect"),
        (INPUT + "state: {peak: {start: level}}", "no formula reads it"),
        (INPUT + "triggers: {idle: {when: U > 1}}", "the trigger sets nothing"),
        (
            "inputs: {U: {series: X, averaging: "
            '{from: "13:00", to: "14:00", trading_ends: "17:00", zone: UTC}}}',
            "`averaging` has no effect",
        ),
    ],
)
def test_a_key_of_a_derived_index_that_has_no_effect_is_reported(tmp_path, rule, words):
    (warning,) = warnings(tmp_path, DERIVED + rule)
    assert words in warning


def test_a_key_that_an_amendment_gives_a_use_is_not_reported(tmp_path):
    amendment = "amendments: [{effective: 2024-06-03, summary: a, set: {selection: {take: 5}}}]"
    assert not warnings(tmp_path, f"{BASKET}selection: {{rank: [price], if_short: accept}}\n{amendment}")


def test_an_amendment_that_every_variant_overrides_is_reported(tmp_path):
    rule = BASKET.replace("pr-eur: {}", "pr-eur: {set: {level: {places: 4}}}")
    rule += "amendments: [{effective: 2024-06-03, summary: a, set: {level: {places: 3}}}]"
    (warning,) = warnings(tmp_path, rule)
    assert "every variant" in warning


@pytest.mark.parametrize("years", ["2025..2020", "1999"])
def test_a_holiday_that_never_applies_is_reported(tmp_path, years):
    valid = "valid: {from: 2020-01-01, to: 2030-12-31}"
    write_rule(tmp_path, f"id: own\n{valid}\nclosed: [{{day: 1 may, years: [{years}]}}]", "own")
    (warning,) = warnings(tmp_path, BASKET + "calendar: own.yaml")
    assert "`years`" in warning


def test_a_calculation_reports_them_too(tmp_path):
    run = Run(tmp_path, {"A": [100], "B": [50]}, "sessions: {assume: [xnys]}")
    assert any("`assume` has no effect" in warning for warning in run.warnings)


def test_the_range_of_an_attribute_applies_to_a_series(tmp_path):
    rule = "data: {rate: {series: R, max: 1}}\nweighting: {free_float: rate}"
    with pytest.raises(DataError, match="the series R is 35 on 2024-03-01"):
        Run(tmp_path, {"A": [100], "B": [50]}, rule, series="date,id,value\n2024-03-01,R,35")


def test_a_test_case_is_told_of_a_table_that_is_not_read(tmp_path):
    rule = write_rule(tmp_path, BASKET)
    cases = """
        market:
          instruments: |
            id, currency, shares
            A, EUR, 1
          prices: |
            date, A
            2024-03-11, 1
          action: |
            ex_date, id, type
        cases: [{name: idle, expect: {members: {2024-03-11: [A]}}}]
    """
    write_rule(tmp_path, cases, "rule.test")
    (tested,) = run_tests(rule)
    assert [each.cause for each in tested.warnings] == ["the rule does not read the table `action`."]
