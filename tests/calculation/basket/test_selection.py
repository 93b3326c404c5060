"""Selections that are what they seem. Every market is synthetic."""

import pytest

from indexsmith import DataError, RuleError, calc, explain, export, run, verify
from support.running import read_rows, write_rule
from support.selecting import REVIEW, START, Outcome, days, market, published, rule

ACTIONS = "ex_date,id,type,amount,old_shares,new_shares,price,new_id\n"
THREE = {"A": 30, "B": 20, "C": 10}


def outcome(folder, text, closes, columns=None, **tables):
    return Outcome(rule(folder, text), market(folder, closes, columns, **tables))


def looking_back(found):
    return [warning for warning in found.warnings if "looks back" in warning]


def test_a_group_has_its_exact_number_of_seats(tmp_path):
    """(1 - 0.8) * 10 is 2, and 1.9999999999999996 in floating point."""
    text = (
        "data: {held: {}}\nselection: {rank: [price desc], limits: [{per: currency, take: (1 - held) * 10}]}"
    )
    assert outcome(tmp_path, text, {START: THREE}, {"held": dict.fromkeys(THREE, 0.8)}).members() == "A B"


@pytest.mark.parametrize(
    ("later", "members"),
    [
        ({"close": 30, "volume": 0}, "B"),
        ({"close": 31, "volume": 0}, "B"),
        ({"close": 30}, "B"),
        ({"close": 30, "volume": 5}, "A B"),
        ({"close": 31}, "A B"),
    ],
)
def test_a_delisted_share_returns_only_if_it_really_trades_a_year_later(tmp_path, later, members):
    closes = {"2023-01-02": {"A": 30, "B": 20}, START: {"A": later, "B": 20}}
    found = outcome(tmp_path, "", closes, actions=ACTIONS + "2023-01-03,A,delisting,,,,,")
    assert found.members() == members


def test_a_candidate_without_weight_is_not_shown_as_selected(tmp_path):
    found = outcome(tmp_path, "weighting: {by: price - 10}", {START: THREE})
    assert found.review("selected") == {"A": "true", "B": "true", "C": "false"}
    assert found.review("reason")["C"] == "its weight is zero"


def test_a_candidate_that_a_change_removes_at_once_is_not_shown_as_selected(tmp_path):
    found = outcome(tmp_path, "changes: {penny: {when: price < 15}}", {START: THREE})
    assert found.review("reason")["C"] == "removed by the change penny"


@pytest.mark.parametrize(
    ("formula", "finding"),
    [
        ('sum_actions("dividend", amount / p, 12 months)', "the data begins on 2024-03-01"),
        ('sum_actions_in_year("dividend", amount, 2023)', "the data begins on 2024-03-01"),
        ('if has_action("rights", 1 month) then 1 else 0', "the data begins on 2024-03-01"),
        ("mean_over(price, 1 month)", "the prices begin on 2024-03-01"),
        ("count_over(volume otherwise 0, 12 trading days)", "the prices begin on 2024-03-01"),
        ("as_of(date - 1 month, price) otherwise 0", "the prices begin on 2024-03-01"),
        ("sum_over(volume, 10 trading days)", "on only 0 of its 10 days"),
        ("mean_over(rating, 10 trading days)", "on only 2 of its 10 days"),
        ("mean_over(rate, 10 trading days)", "on only 3 of its 10 days"),
    ],
)
def test_a_window_that_the_data_does_not_cover_gives_a_warning(tmp_path, formula, finding):
    text = f"data: {{rating: {{}}, rate: {{series: R}}}}\nselection: {{rank: ['{formula}'], take: 1}}"
    tables = {"reference": "date,id,rating\n" + "".join(f"2024-03-14,{id_},1\n" for id_ in THREE)}
    tables |= {"series": "date,id,value\n2024-03-13,R,1", "actions": ACTIONS}
    closes = {id_: {"close": close, "volume": ""} for id_, close in THREE.items()}
    found = outcome(tmp_path, text, dict.fromkeys(days("2024-03-01", START), closes), **tables)
    (warning,) = looking_back(found)
    assert finding in warning


@pytest.mark.parametrize(
    ("action", "finding"),
    [
        ("2024-03-01,A,dividend,1", "the actions begin on 2024-03-01"),
        ("2021-05-03,A,dividend,1", "no instrument has a dividend"),
        ("2021-05-03,A,dividend,1,,,,\n2023-05-03,A,dividend,1", None),
    ],
)
def test_actions_that_cover_less_than_the_prices_give_a_warning(tmp_path, action, finding):
    text = """selection: {rank: ['sum_actions("dividend", amount, 1 year) desc'], take: 1}"""
    found = outcome(tmp_path, text, {"2021-01-04": THREE, START: THREE}, actions=f"{ACTIONS}{action},,,,")
    assert [finding in warning for warning in looking_back(found)] == ([True] if finding else [])


def test_a_late_listing_in_a_covered_window_gives_no_warning(tmp_path):
    closes = dict.fromkeys(days("2024-02-01", START), THREE) | {START: THREE | {"D": 5}}
    assert not looking_back(outcome(tmp_path, "selection: {rank: ['mean_over(price, 1 month)']}", closes))


def test_the_holiday_close_of_another_instrument_does_not_change_a_mean(tmp_path):
    """A's closes in the week to 2 January are 10, 10, 10 and 50. B also has one on New Year's Day."""
    closes = {day: {"A": 10, "B": 20} for day in days("2023-12-20", "2023-12-29")}
    closes |= {"2024-01-01": {"B": 20}, "2024-01-02": {"A": 50, "B": 20}}
    text = "base: {date: 2024-01-02}\nweighting: {by: 'mean_over(price, 1 week)'}"
    assert outcome(tmp_path, text, closes).weights("2024-01-02") == published(A="1/2", B="1/2")


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("mean_over(price, 3 trading days)", 14),
        ("median_over(price, 4 trading days)", 14),
        ("highest_over(price, 2 trading days)", 20),
        ("lowest_over(price, 5 days)", 10),
        ("sum_over(price, 4 days, 2 days)", 30),
        ("count_over(price, 1 week)", 5),
        ("mean_over(price - as_of(date - 1 trading day, price), 2 trading days)", 5),
        ("streak(price > 11, 1 trading day, 5)", 2),
    ],
)
def test_a_window_means_the_same_in_a_basket_and_a_derived_index(tmp_path, formula, value):
    """The last closes are 16, 10, 12 and 20."""
    prices = dict(zip(days("2024-03-08", START), (11, 11, 16, 10, 12, 20), strict=True))
    series = [{"date": day, "id": "U", "value": price} for day, price in prices.items()]
    data = market(tmp_path, {day: {"A": price, "B": 1} for day, price in prices.items()}, series=series)
    basket = rule(tmp_path, f"selection: {{where: 'id = \"A\" and {formula} = {value}'}}")
    derived = "id: follower\nkind: derived\ncalendar: xetra\nbase: {date: 2024-03-14, level: 1}\n"
    derived += (
        f"variants: {{pr-eur: {{}}}}\ninputs: {{price: {{series: U}}}}\nlevel: {{formula: '{formula}'}}"
    )
    results = calc([basket, write_rule(tmp_path, derived, "follower")], data)
    assert [row["id"] for row in read_rows(results.csv("constituents"))] == ["A"]
    assert read_rows(results.csv("levels"), index="follower")[-1]["level"] == f"{value}.00"


def test_a_derived_index_is_warned_of_a_window_that_begins_before_its_input(tmp_path):
    series = [{"date": day, "id": "U", "value": 1} for day in days("2024-02-16", START)]
    text = "id: follower\nkind: derived\ncalendar: xetra\nbase: {date: 2024-03-14, level: 1}\n"
    text += (
        "variants: {pr-eur: {}}\ninputs: {U: {series: U}}\nlevel: {formula: 'sum_over(U, 22 trading days)'}"
    )
    found = Outcome(write_rule(tmp_path, text), market(tmp_path, {START: THREE}, series=series))
    assert "on only 21 of its 22 days" in looking_back(found)[0]


def test_a_change_ranks_an_instrument_against_the_members(tmp_path):
    text = """
selection: {where: 'id in ["A", "B", "C"]'}
changes:
  fast entry: {after: [joins NEW], when: rank(price desc) <= 2, do: add, count: 1}
"""
    closes = dict.fromkeys((START, "2024-03-18", "2024-03-19"), THREE | {"LARGE": 25, "SMALL": 15})
    members = "universe,id,from\nNEW,LARGE,2024-03-19\nNEW,SMALL,2024-03-19"
    assert outcome(tmp_path, text, closes, members=members).members("2024-03-18") == "A B C LARGE"


@pytest.mark.parametrize(("leaver", "members"), [("A1", "A2 B"), ("B", "A1 A2 C")])
def test_only_a_company_that_leaves_whole_frees_its_seat(tmp_path, leaver, members):
    text = "selection: {rank: [price desc], one_seat_per: company, take: 2}\n"
    text += "changes: {extraordinary event: {successor: [next], count: 1}}"
    closes = {day: {"A1": 40, "A2": 5, "B": 20, "C": 10} for day in (START, "2024-03-18", "2024-03-19")}
    actions = f"{ACTIONS}2024-03-19,{leaver},delisting,,,,,"
    found = outcome(tmp_path, text, closes, {"company": {"A1": "A", "A2": "A"}}, actions=actions)
    assert found.members("2024-03-18") == members


@pytest.mark.parametrize(
    ("action", "name", "price"),
    [
        ("split,,1,4,,", "adjusted_price", 25),
        ("special_dividend,20,,,,", "adjusted_price", 80),
        ("rights,,4,1,50,", "adjusted_price", 90),
        ("spin_off,,2,1,,B", "adjusted_price", 90),
        ("dividend,20,,,,", "adjusted_price", 100),
        ("dividend,20,,,,", "total_return_price", 80),
        ("dividend,20,,,,\n2024-03-14,A,split,,1,2,,", "adjusted_price", 50),
        ("dividend,20,,,,\n2024-03-15,A,split,,1,3,,", "total_return_price", "80 / 3"),
    ],
)
def test_an_earlier_price_is_adjusted_exactly(tmp_path, action, name, price):
    closes = {"2024-03-13": {"A": 100, "B": 20}, START: {"A": 70, "B": 20}}
    text = f"selection: {{where: 'as_of(2024-03-13, {name}) = {price}'}}"
    assert outcome(tmp_path, text, closes, actions=f"{ACTIONS}2024-03-14,A,{action}").members() == "A"


def test_an_aggregate_that_falls_back_for_everyone_gives_a_warning(tmp_path):
    text = "data: {rating: {}}\nweighting: {by: rating / mean(rating) otherwise 1}"
    found = outcome(tmp_path, text, {START: THREE}, {"rating": {"A": 1, "B": 2}})
    assert any("`mean` has no value for any member" in warning for warning in found.warnings)


def test_among_leaves_the_others_without_a_value(tmp_path):
    text = "weighting: {by: 'among(price < 25, rank(price desc)) otherwise 7'}"
    assert outcome(tmp_path, text, {START: THREE}).weights() == published(A="0.7", B="0.1", C="0.2")
    with pytest.raises(DataError, match="`among` is not known for A"):
        outcome(tmp_path, text.replace(" otherwise 7", ""), {START: THREE})


@pytest.mark.parametrize(
    "selection", ["{where: among_candidates(count()) > 1}", "{filters: {a: at_review(price) > 1}}"]
)
def test_the_candidates_cannot_decide_who_they_are(tmp_path, selection):
    with pytest.raises(RuleError, match="looks at the"):
        outcome(tmp_path, f"selection: {selection}", {START: THREE})


@pytest.mark.parametrize("own", ["data: {adjusted_price: {}}", "definitions: {adjusted_price: 40 - price}"])
def test_a_later_name_of_the_engine_gives_way_to_the_rule_s_own(tmp_path, own):
    text = f"{own}\nselection: {{rank: [adjusted_price desc], take: 1}}"
    columns = {"adjusted_price": {"A": 10, "B": 20, "C": 30}}
    assert outcome(tmp_path, text, {START: THREE}, columns).members() == "C"


@pytest.mark.parametrize("own", ["data: {turnover: {}}", "definitions: {weight: 1}"])
def test_a_name_of_the_first_release_cannot_be_redefined(tmp_path, own):
    with pytest.raises(RuleError, match=r"name of the engine|already means"):
        outcome(tmp_path, own, {START: THREE})


def test_the_review_before_the_last_is_known_only_in_a_review(tmp_path):
    with pytest.raises(RuleError, match="only under `selection`"):
        outcome(tmp_path, "weighting: {by: at_previous_review(price)}", {START: THREE})


SCORED = """
schedule: {review: {from: rebalancing, months: [march]}}
definitions: {score: rank(price) + (if is_member then 10 else 0)}
selection: {at: review, rank: [score desc], take: 2}
weighting: {by: at_review(score)}
"""


def test_the_values_of_a_review_outlast_a_daily_run(tmp_path):
    """The scores are 3 and 2, although the prices turn round and both have become members."""
    closes = dict.fromkeys(days(START, "2024-06-20"), THREE) | {REVIEW: {"A": 25, "B": 26, "C": 10}}
    path, data, store = rule(tmp_path, SCORED), market(tmp_path, closes), tmp_path / "store.db"
    for day in (START, "2024-06-20", REVIEW):
        run(path, data, store, day).check()
    rows = read_rows(export(store).csv("constituents"), date=REVIEW)
    assert [row["weight"] for row in rows] == ["0.6000000000", "0.4000000000"]
    assert verify(store).series == 1


def test_explain_shows_how_the_review_worked_out_a_value(tmp_path):
    path, data = rule(tmp_path, SCORED), market(tmp_path, {START: THREE, REVIEW: THREE})
    text = str(explain(path, REVIEW, data=data, id="A"))
    assert "at the review" in text
    assert "rank(price)" in text
