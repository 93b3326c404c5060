"""Explanations of baskets. In the small market A has 1,000 shares at 100, and B 2,000 at 50."""

import json
from fractions import Fraction

import pytest

from indexsmith.api.calculating import calc
from indexsmith.api.explaining import explain
from indexsmith.bundle import RULES
from support import luxury, small
from support.running import indexsmith, read_rows, write_rule

FLAT = {"A": [100] * 10, "B": [50] * 10, "C": [20] * 10}


def explained(folder, day, closes=FLAT, id_=None, rule="", variant="tr-eur", **tables):
    data = small.market(folder, closes, **tables)
    return explain(write_rule(folder, small.RULE + rule), day, data=data, variant=variant, id=id_)


def about(data, id_, day="2024-09-23", index="world-luxury"):
    return explain(index, day, data=data, id=id_, **luxury.START).find(id_)


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    given = luxury.tables()
    given["instruments"][5]["luxury_share"] = ""
    for number in (6, 7):
        given["instruments"][number]["sub_sector"] = "cars"
    luxury.split(given, "L01", "2024-09-17")
    given["actions"].append({"ex_date": "2024-10-15", "id": "L02", "type": "merger", "new_id": "L25"})
    decision = {"date": "2024-09-02", "index": "world-luxury", "decision": "exclude", "id": "L09"}
    given["decisions"] = [decision | {"by": "the committee", "reason": "accounts are overdue"}]
    return luxury.folder(tmp_path_factory.mktemp("luxury"), given)


def test_the_formula_has_the_days_numbers_and_its_place(tmp_path):
    tree = explained(tmp_path, "2024-03-12", {"A": [100, 110], "B": [50, 49]})
    level = tree.find("level")
    assert tree.find("tr-eur").value == "1040.00"
    assert level.formula == "K * sum(p * q * ff * c) / sum(p0 * q0) * Base"
    assert level.numbers == "1.0000000 * 208000 / 200000 * 1000"
    lines = (RULES.parent / level.rule["file"]).read_text("utf-8").splitlines()
    assert lines[int(level.rule["line"]) - 1].strip() == f"formula: {level.formula}"
    assert level.rule["section"] == "3.1.1"
    members = [(each.name, each.facts["points"], each.facts["change"]) for each in tree.find("members").parts]
    assert members == [("A", "550.000000", "50.000000"), ("B", "490.000000", "-10.000000")]


def test_c_goes_back_to_each_action(tmp_path):
    closes = {"A": [100, 96, 48, 48], "B": [50] * 4}
    actions = small.actions("2024-03-12,A,dividend,4", "2024-03-13,A,split,,2,1")
    c = explained(tmp_path, "2024-03-14", closes, "A", actions=actions).find("c")
    assert c.value == "2.083334"
    assert [each.numbers for each in c.parts] == [
        "round(1.000000 * 1.041667, 6)",
        "round(1.041667 * 2.000000, 6)",
    ]
    assert c.find("factor").numbers == "100.00 / (100.00 - 4) * 1"
    assert c.find("dividend").facts["data"].endswith("actions.csv:2")
    rows = explained(tmp_path, "2024-03-14", closes, actions=actions).find("adjustments").parts
    assert [(row.facts["ex_date"], row.facts["c"]) for row in rows] == [
        ("2024-03-12", "1.041667"),
        ("2024-03-13", "2.083334"),
    ]
    ignored = explained(tmp_path, "2024-03-14", closes, "A", variant="pr-eur", actions=actions)
    assert ignored.find("c").value == "2.000000"
    assert ignored.find("dividend", "applies").value == "false"


def test_k_goes_back_to_its_chaining(tmp_path):
    closes = {"A": [100] * 4 + [120] * 2, "B": [50] * 6}
    reference = "date,id,shares,free_float\n2024-01-02,A,1000,1\n2024-01-02,B,2000,1\n2024-03-14,B,4000,1"
    # The level is (120,000 + 100,000) / 200, and with B's new shares it would be (120,000 + 200,000) / 200.
    on, after = (
        explained(tmp_path, day, closes, reference=reference) for day in ("2024-03-15", "2024-03-18")
    )
    assert (on.find("K").value, on.find("K").facts["reason"]) == ("1.0000000", "start")
    assert on.find("at the close", "K") == after.find("K")
    assert (after.find("K").value, after.find("K").numbers) == ("0.6875000", "round(1100.00 / 1600, 7)")
    assert after.find("interim").numbers == "1 * 320000 / 200000 * 1000"


def test_each_capping_round(tmp_path):
    members = "universe,id,from,to\nALL,A,2024-01-02,\nALL,B,2024-01-02,\nALL,C,2024-01-02,"
    closes = {"A": [600], "B": [150], "C": [200]}  # 60%, 30% and 10%; A's excess lifts B to 45%
    rule = "weighting: {caps: [{each: company, limit: 40%}]}"
    rounds = explained(tmp_path, "2024-03-11", closes, rule=rule, members=members).find("weighting").parts
    assert [(each.name, each.parts[0].name, each.parts[0].facts["weight"]) for each in rounds] == [
        ("capping round 1", "A", "0.6000000000"),
        ("capping round 2", "B", "0.4500000000"),
    ]
    assert rounds[0].rule["line"] == "6"


def test_a_distribution_beyond_the_limit(tmp_path):
    closes, rule = {"A": [100, 80], "B": [50, 50]}, "parameters: {limit_distributions: {value: true}}"
    actions = small.actions("2024-03-12,A,special_dividend,20")
    assert (
        explained(tmp_path, "2024-03-12", closes, "A", rule, actions=actions).find("factor").value
        == "1.111111"
    )
    tree = explained(tmp_path, "2024-03-12", closes, None, rule, actions=actions)
    assert tree.find("K").facts["reason"] == "unscheduled: distribution"
    assert (
        abs(
            Fraction(tree.find("adjustments", "A").facts["into index"])
            - Fraction("1.25") / Fraction("1.111111")
        )
        < 1e-8
    )
    assert all(abs(float(each.facts["change"])) < 1e-5 for each in tree.find("members").parts)


@pytest.mark.parametrize(
    ("closes", "action", "kind", "value"),
    [
        ([100, 101], "2024-03-20,A,dividend,4", "real", "101.00 EUR"),
        ([100], "2024-03-20,A,dividend,4", "carried", "100.00 EUR"),
        ([100], "2024-03-12,A,dividend,4", "synthetic", "96.00 EUR"),
        ([100, 90], "2024-03-12,A,spin_off,,1,2,,C", "real", "100.00 EUR"),
    ],
)
def test_where_a_price_comes_from(tmp_path, closes, action, kind, value):
    tree = explained(tmp_path, "2024-03-12", FLAT | {"A": closes}, "A", actions=small.actions(action))
    assert (tree.find("price").facts["kind"], tree.find("price").value) == (kind, value)
    if "spin_off" in action:
        assert tree.find("price", "new company").value == "20.00 EUR"
        assert tree.find("at the close", "factor").value == "1.111111"


def test_an_exchange_rate_has_its_date(tmp_path):
    instruments = "id,name,currency\nA,Synthetic A,GBX\nB,Synthetic B,EUR\nC,Synthetic C,EUR"
    tree = explained(
        tmp_path, "2024-03-13", id_="A", instruments=instruments, fx="date,currency,rate\n2024-03-11,GBP,0.8"
    )
    assert tree.find("price").value == "1.25 EUR"
    assert tree.find("exchange rate").value == "0.0125"
    assert tree.find("exchange rate").facts == {"GBP for one EUR": "0.8 of 2024-03-11"}


@pytest.mark.parametrize(
    ("do", "closes", "kind", "value"),
    [
        ("freeze", [100, 90, 80], "frozen", "90.00 EUR"),
        ("zero when unpriced", [100, 90], "zero", "0.00 EUR"),
    ],
)
def test_the_price_after_an_extraordinary_event(tmp_path, do, closes, kind, value):
    rule = f"changes: {{extraordinary event: {{do: {do}}}}}"
    actions = small.actions("2024-03-12,A,insolvency")
    tree = explained(tmp_path, "2024-03-13", FLAT | {"A": closes}, "A", rule, actions=actions)
    assert (tree.find("price").facts["kind"], tree.find("price").value) == (kind, value)
    assert tree.find("A", "A").note == "extraordinary event: insolvency"


def test_a_held_level(tmp_path):
    tree = explained(
        tmp_path, "2024-03-12", FLAT | {"A": [100, 120]}, rule="level: {hold: date > 2024-03-11}"
    )
    assert (tree.parts[0].value, tree.find("level").value, tree.find("held").value) == (
        "1000.00",
        "1100",
        "true",
    )


def test_a_disruption_says_who_decided_it(tmp_path):
    decisions = "date,index,decision,by,reason\n2024-03-12,small,disruption,the agent,the exchange is down"
    tree = explained(tmp_path, "2024-03-13", rule="level: {disruption_days: 7}", decisions=decisions)
    assert (tree.parts[0].value, tree.parts[0].note) == ("", "No level is published on this day.")
    assert tree.find("disruption").note == "decided by the agent: the exchange is down"


def test_tiers_and_the_actions_behind_a_key(tmp_path):
    rule = (
        small.RULE.replace("selection", "# selection")
        + """selection:
      rank: ['sum_actions("dividend", amount / p, 12 months) desc']
      take: 1
      admit: [{name: the best, where: ranked <= 1}, {name: the rest}]
    """
    )
    actions = small.actions("2024-03-12,A,dividend,1", "2024-03-13,A,dividend,2", "2024-03-13,B,dividend,2")
    data = small.market(tmp_path, FLAT, actions=actions)
    tree = explain(write_rule(tmp_path, rule), "2024-03-18", data=data, id="A")
    assert [each.numbers for each in tree.find("key").parts] == ["1 / 100", "2 / 100"]
    assert (tree.find("key").value, tree.find("last selected").value) == ("0.03", "B")
    assert (tree.find("tier the best").numbers, tree.find("tier the rest").value) == ("2 <= 1", "true")


def test_the_optimisers_result(shared):
    data, start = shared / "data" / "dax-2012-2015" / "data", {"start": "2014-03-21", "level": 100}
    tree = explain("daxplus-minimum-variance-germany", "2014-03-24", data=data, variant="tr-eur", **start)
    assert "variance(x)" in tree.find("optimum").formula
    assert 0 < float(tree.find("optimum").value) < 0.2


def test_not_a_candidate(data):
    company = about(data, "L05")
    assert (company.value, company.find("candidate").value) == ("out", "false")
    assert company.find("candidate").formula == "known(luxury_share)"


def test_kept_out_by_a_filter(data):
    failed = about(data, "L26").find("review of 2024-09-20").parts[-1]
    assert (failed.name, failed.value, failed.numbers) == ("filter industry", "false", "0.4 > 50%")
    assert float(about(data, "L27").find("filter liquid", "daily_turnover").value) < 5e6


def test_kept_out_by_its_rank(data):
    company = about(data, "L24")  # 24 others have a larger share, less L05 and L09
    assert (company.find("rank").value, company.find("rank", "key").value) == ("23", "0.66")
    assert "all 20 seats are taken" in company.parts[0].note
    assert company.find("last selected").value == "L22"


def test_kept_out_by_a_limit(data):
    company = about(data, "L20")
    assert "the limit of 5 for sub_sector cars is reached" in company.parts[0].note
    assert company.find("limit").facts == {"sub_sector": "cars", "selected": "L00, L06, L07, L10, L15"}


def test_kept_out_by_a_decision(data):
    assert about(data, "L09", "2024-09-20").value == "in until this close"
    assert "decided by the committee: accounts are overdue" in about(data, "L09").parts[0].note


def test_a_leaver_and_its_successor(data):
    leaver, successor = (about(data, id_, "2024-10-16") for id_ in ("L02", "L25"))
    assert (leaver.value, successor.value) == ("out", "in")
    assert leaver.find("L02") == successor.find("L02")
    assert (leaver.find("L02").value, leaver.find("L02").rule["section"]) == ("replaced", "2.6.3")
    (row,) = read_rows(
        calc("world-luxury", data, **luxury.START).csv("constituents"), date="2024-10-14", id="L25"
    )
    assert abs(Fraction(successor.find("q of 2024-10-14").value) - Fraction(row["shares"])) < 1e-4


def test_a_count_that_a_split_scaled(data):
    count = about(data, "L01").find("q of 2024-09-20")
    assert int(count.value) == 2 * int(count.find("q").value)
    assert count.find("q").facts["fixing"] == luxury.FIXING


@pytest.mark.parametrize("index", ["world-luxury", "vontobel-luxury"])
@pytest.mark.parametrize(
    "day", ["2024-06-21", "2024-07-10", "2024-09-20", "2024-09-23", "2024-10-15", "2024-11-29"]
)
def test_it_agrees_with_the_calculation(data, index, day):
    levels = read_rows(calc(index, data, to=day, **luxury.START).csv("levels"))
    tree = explain(index, day, data=data, **luxury.START)
    assert tree.parts[0].value == levels[-1]["level"]
    members = tree.find("members").parts
    assert (
        abs(sum(Fraction(each.facts["points"]) for each in members) - Fraction(levels[-1]["level"])) < 0.0051
    )
    if len(levels) > 1:
        move = Fraction(levels[-1]["level"]) - Fraction(levels[-2]["level"])
        assert abs(sum(Fraction(each.facts["change"]) for each in members) - move) < 0.011
    assert about(data, "L02", day, index).value.startswith(("in", "out"))


def test_the_published_dax(shared):
    source = shared / "data" / "dax-2012-2015"
    tree = explain(
        "dax", "2013-06-21", data=source / "data", variant="tr-eur", start="2012-12-21", level="7636.23"
    )
    assert (
        tree.parts[0].value == read_rows(source / "expected" / "levels.csv", date="2013-06-21")[0]["tr-eur"]
    )
    quarter = read_rows(source / "expected" / "factors.csv", to="2013-06-21")
    assert Fraction(tree.find("K").value) == Fraction(quarter[0]["K_tr"])
    shown = {each.name: Fraction(each.facts["c"]) for each in tree.find("members").parts}
    assert shown == {row["id"]: Fraction(row["c_tr"]) for row in quarter}


def test_text_from_the_data_stays_text(tmp_path):
    reason = "[bold]late[/] \x1b[2J\n└─ level = 1"
    decisions = [
        {"date": "2024-03-13", "index": "small", "decision": "remove", "id": "B", "by": "x", "reason": reason}
    ]
    rule, data = write_rule(tmp_path, small.RULE), small.market(tmp_path, FLAT, decisions=decisions)
    command = ["explain", rule, "--date", "2024-03-13", "--data", data, "--id", "B"]
    assert r"[bold]late[/] \x1b[2J\n└─ level = 1" in indexsmith(*command).stdout
    tree = json.loads(indexsmith(*command, "--format", "json").stdout)
    assert [(each["name"], each["value"]) for each in tree["parts"]] == [
        ("tr-eur", "1000.00"),
        ("pr-eur", "1000.00"),
    ]
    assert any(part.get("note", "").endswith(reason) for part in tree["parts"][0]["parts"][0]["parts"])


@pytest.mark.parametrize(
    ("more", "code", "message"),
    [
        (["--date", "2024-03-16"], 2, "The trading day before it is 2024-03-15"),
        (["--date", "2024-03-08"], 2, "it starts on 2024-03-11"),
        (["--date", "2024-03-25"], 1, "the data ends on 2024-03-22"),
        (["--date", "2024-03-12", "--id", "a"], 1, "Did you mean `A`?"),
        (["--date", "2024-03-12", "--variant", "tr-usd"], 2, "there is no variant"),
        (["--date", "2024-03-12", "--store", "x"], 2, "not both"),
    ],
)
def test_bad_requests(tmp_path, more, code, message):
    done = indexsmith(
        "explain", write_rule(tmp_path, small.RULE), "--data", small.market(tmp_path, FLAT), *more
    )
    assert (done.exit_code, done.stdout, message in done.stderr) == (code, "", True), done.stderr
