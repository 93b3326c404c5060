"""A basket that reads the members and weights of a calculated index. Every market is synthetic."""

import json

import pytest

from indexsmith import DataError, RuleError, calc, check, explain, export, forecast, restate, run, verify
from support.running import indexsmith, read_rows
from support.selecting import REVIEW, START, Outcome, days, market, published, rule

PARENT = """
gate: {price_jump: 1000%}
selection: {rank: [price desc], take: 3}
weighting: {caps: [{each: id, limit: 40%}]}
changes: {extraordinary event: {successor: [next], count: 1e7}}
"""
CHILD = """
gate: {price_jump: 1000%}
selection: {where: in_index("parent")}
weighting: {by: weight_in("parent")}
intraday: {every: 60 seconds, from: "09:00", to: "09:02", zone: UTC}
changes:
  deletion: {after: [leaves parent]}
  addition:
    after: [joins parent]
    do: add
    effective: ex_date + 2 trading days
    count: 1e7 * weight_in("parent")
"""
FIRST = {"A": 60, "B": 20, "C": 10, "D": 5, "E": 1}
DECISION = "date,index,decision,id,by,reason\n2024-03-20,parent,remove,B,committee,a synthetic case"


def family(folder, child=CHILD, last="2024-06-25", closes=None, **tables):
    """The parent replaces B by D on 20 March, and in June it takes B back."""
    rule(folder, PARENT, "parent")
    moving = {day: FIRST | {"D": 5 + n / 100} for n, day in enumerate(days(START, last))}
    return rule(folder, child, "child"), market(folder, moving | (closes or {}), decisions=DECISION, **tables)


def test_the_child_has_the_capped_weights_of_its_parent(tmp_path):
    assert Outcome(*family(tmp_path, last=START)).weights() == published(A="0.4", B="0.4", C="0.2")


def test_the_child_follows_the_changes_of_its_parent_with_the_delay_that_it_asks_for(tmp_path):
    found = Outcome(*family(tmp_path))
    assert [found.members(day) for day in ("2024-03-19", "2024-03-21", REVIEW)] == ["A C", "A C D", "A B C"]


def test_weights_between_the_parent_s_chainings_move_with_its_prices(tmp_path):
    """A doubles from 40%, so the three are worth 80, 40 and 20."""
    child = 'base: {date: 2024-03-18}\nselection: {where: in_index("parent")}\n'
    child += 'weighting: {by: weight_in("parent")}'
    found = Outcome(*family(tmp_path, child, "2024-03-18", {"2024-03-18": FIRST | {"A": 120}}))
    assert found.weights("2024-03-18") == published(A="4/7", B="2/7", C="1/7")


def test_a_fixing_before_the_chaining_values_the_parent_s_new_portfolio_at_its_own_closes(tmp_path):
    """C was worth 40 before its split of 1 into 2, which is twice its price of 10 at the chaining."""
    child = "schedule: {fixing: {from: rebalancing, shift: 1 trading day earlier}}\n"
    child += 'selection: {where: in_index("parent")}\nweighting: {fixing: fixing, by: weight_in("parent")}'
    actions = f"ex_date,id,type,old_shares,new_shares\n{REVIEW},C,split,1,2"
    found = Outcome(*family(tmp_path, child, REVIEW, {"2024-06-20": FIRST | {"C": 40}}, actions=actions))
    assert found.weights(REVIEW) == published(A="0.4", B="0.4", C="0.2")


def test_daily_runs_a_restatement_and_verify_agree_with_the_whole_history(tmp_path):
    (path, data), store = family(tmp_path), tmp_path / "store.db"
    for day in (START, "2024-03-19", "2024-03-20", "2024-03-21", "2024-06-20", REVIEW, "2024-06-25"):
        run(path, data, store, day).check()
    assert export(store).csv("constituents") == calc(path, data).csv("constituents")
    family(tmp_path, closes={REVIEW: FIRST | {"D": 11}})
    restate(path, data, store, REVIEW, reason="a synthetic correction")
    for table in ("levels", "constituents"):
        assert export(store).csv(table) == calc(path, data).csv(table)
    assert [
        row["id"] for row in read_rows(export(store).csv("constituents"), index="child", date=REVIEW)
    ] == [*"ABD"]
    assert verify(store).series == 2


def test_a_forecast_sees_the_parent_s_coming_review(tmp_path):
    path, data = family(tmp_path, last="2024-06-14")
    rows = read_rows(forecast(path, "2024-06-14", data=data).csv("forecast"), index="child")
    assert {row["id"]: row["status"] for row in rows} == {"A": "stays", "B": "enters", "C": "stays"}


def test_live_opens_the_day_without_the_parent_s_leaver(tmp_path):
    path, data = family(tmp_path, last="2024-03-19")
    ticks = "".join(f"2024-03-20T09:00:30Z,{tick}\n" for tick in ("A,66", "B,1", "C,11"))
    result = indexsmith("live", path, "--data", data, "--date", "2024-03-20", stdin=ticks)
    assert json.loads(result.stdout.splitlines()[-1])["level"] in (1100, "1100.00")


def test_explain_and_check_name_the_parent(tmp_path):
    path, data = family(tmp_path, last=START)
    assert 'in_index("parent")' in str(explain(path, START, data=data, id="E"))
    checked = check(path, data=data)
    assert checked.ok
    assert ("the index `parent`", "calculated") in [(each.what, each.status) for each in checked.needs]


def test_a_grandchild_follows_both(tmp_path):
    _, data = family(tmp_path)
    text = 'selection: {where: in_index("child")}\nchanges: {deletion: {after: [leaves child]}}'
    found = Outcome(rule(tmp_path, text, "grandchild"), data)
    assert [found.members(day) for day in ("2024-03-19", REVIEW)] == ["A C", "A B C"]


def test_a_parent_that_starts_later_is_an_error(tmp_path):
    with pytest.raises(DataError, match="its parent `parent` starts on 2024-03-18"):
        calc(*family(tmp_path), starts={"parent": ("2024-03-18", 100)})


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ('in_index("parnet")', "there is no index `parnet`"),
        ('in_index("child")', "follow each other"),
        ('in_index("levdax-x2")', "has no members"),
        ('as_of(cutoff, in_index("parent"))', "cannot be used in `as_of`"),
        ('in_index(if date > 2024-01-01 then "a" else "b")', "must be written out"),
        ('at_review(weight_in("parent")) > 0', "earlier weights are not kept"),
    ],
)
def test_a_parent_that_cannot_be_read_is_refused(tmp_path, formula, words):
    with pytest.raises(RuleError, match=words):
        calc(*family(tmp_path, f"selection: {{where: '{formula}'}}", START))
