"""Changes of members that the rules of the catalogue do not show."""

import pytest

from indexsmith import calc, trading_days
from support.running import read_rows, write_rule, write_tables
from support.small import RULE, Run, actions, market

CLOSES = {"A": [100] * 3, "B": [50] * 3, "C": [20] * 3}
DECISIONS = "date,index,decision,id,new_id,until,by,reason\n"


def test_a_decision_about_a_company_that_is_no_member_gives_a_warning(tmp_path):
    run = Run(
        tmp_path, CLOSES, decisions=DECISIONS + "2024-03-13,small,remove,C,,,Synthetic committee,a test"
    )
    assert "the decision to remove C on 2024-03-13 changes nothing" in run.warnings[0]


def test_an_excluded_company_has_the_committee_s_reason(tmp_path):
    run = Run(
        tmp_path, CLOSES, decisions=DECISIONS + "2024-03-01,small,exclude,A,,,Synthetic committee,a test"
    )
    assert run.column("selection", "reason", selected="false") == [
        "excluded, decided by Synthetic committee: a test"
    ]


def test_a_delisting_that_the_rule_ignores_gives_a_warning(tmp_path):
    run = Run(tmp_path, CLOSES, "changes: null", actions=actions("2024-03-13,A,delisting"))
    assert "the delisting of A on 2024-03-13 does not change the members" in run.warnings[0]


@pytest.mark.parametrize("ended", ["2024-03-12", "2024-03-13"])
def test_a_named_successor_whose_own_listing_has_ended_does_not_enter(tmp_path, ended):
    run = Run(tmp_path, CLOSES, actions=actions("2024-03-13,A,merger,,,,,C", f"{ended},C,delisting"))
    assert run.column("constituents", "id", date="2024-03-12") == ["B"]


def test_new_members_exchanges_do_not_repeat_the_adjustment_day(tmp_path):
    """New York's last full session of November 2013 was on the 27th, and that of Paris on the 29th."""
    rule = """
        id: sessions
        extends: top-three
        base: {date: 2013-11-20, level: 100}
        sessions: {of: exchange}
        schedule: {rebalancing: {day: last trading day}}
        selection: {take: 1}
    """
    days = [day.isoformat() for day in trading_days("weekdays", "2013-11-20", "2013-12-02")]
    data = write_tables(
        tmp_path / "data",
        instruments="id,name,currency,exchange\nN,Synthetic N,EUR,XNYS\nP,Synthetic P,EUR,XPAR",
        prices=[
            {"date": day, "id": id_, "close": close}
            for n, day in enumerate(days)
            for id_, close in (("N", 100), ("P", 99 + n))
        ],
    )
    members = read_rows(calc(write_rule(tmp_path, rule), data).csv("constituents"))
    assert [(row["date"], row["id"]) for row in members] == [("2013-11-20", "N"), ("2013-11-27", "P")]


def test_counts_that_ignore_the_weights_give_a_warning(tmp_path):
    run = Run(tmp_path, {"A": [100], "B": [50]}, "weighting: {by: price}")
    assert any("do not give the weights" in warning for warning in run.warnings)


def test_an_instrument_that_is_not_yet_listed_is_no_candidate(tmp_path):
    data = market(tmp_path, {"A": [100] * 5, "B": [50] * 5, "C": [None, 20, 20, 20, 20]})
    rule = write_rule(tmp_path, "{id: all, extends: capped-all-share, weighting: {caps: []}}")
    selection = calc(rule, data, variant="pr-eur", start="2024-03-11", level=100).selection
    assert selection["id"].to_pylist() == ["A", "B", "A", "B", "C"]


@pytest.mark.parametrize(("last", "level"), [("2024-03-12", "1000.00"), ("", "1047.62")])
def test_a_new_company_in_the_list_from_its_ex_date_counts_once(tmp_path, last, level):
    # A's c is 1.25. If C stays, it is 500 * 20 of 100,000 + 100,000 + 10,000, and doubles: a rise of 1/21.
    run = Run(
        tmp_path,
        {"A": [100, 80, 80], "B": [50] * 3, "C": [None, 20, 40]},
        "changes: {in: {after: [joins ALL], do: add, count: shares}, out: {after: [leaves ALL]}}",
        actions=actions("2024-03-12,A,spin_off,,1,1,,C"),
        members=f"universe,id,from,to\nALL,A,2024-01-02,\nALL,B,2024-01-02,\nALL,C,2024-03-12,{last}",
    )
    assert run.levels == ["1000.00", "1000.00", level]


@pytest.mark.parametrize(
    ("name", "warns"),
    [("Small Example 1", True), ("smal-example-1", True), ("small-example-12", False), ("another", False)],
)
def test_a_decision_for_a_misspelt_index_gives_a_warning(tmp_path, name, warns):
    data = market(tmp_path, CLOSES, decisions=f"{DECISIONS}2024-03-13,{name},remove,B,,,A committee,a test")
    rule = write_rule(tmp_path, RULE.replace("id: small", "id: small-example-1"))
    warnings = [warning.cause for warning in calc(rule, data).warnings]
    cause = f"`decisions` has rows whose `index` is `{name}`, which do not count for `small-example-1`"
    assert warnings == [f"B on 2024-03-13: {cause}"] * warns
