"""Whatever a table holds takes effect, or is refused or reported, and `check` and `calc` agree on it."""

import pytest

from indexsmith import DataError, calc, check
from indexsmith.batch.data_source import open_tables
from indexsmith.checks import Finding
from indexsmith.market.currencies import MINOR_UNITS
from support import small
from support.running import indexsmith, read_rows, write_rule, write_tables

CLOSES = {"A": [100, 101, 102], "B": [50, 51, 52]}
DECISIONS = "date,index,decision,id,new_id,until,by,reason\n"
DOLLARS = "id,currency\nA,EUR\nB,USD"
FX = "date,currency,rate\n2024-03-11,USD,1.25\n"
PRICES = "date,id,close\n2024-03-11,A,100\n2024-03-11,B,50\n2024-03-18,A,101\n2024-03-18,B,51\n"
BY_COUNTRY = """
data: {land: {type: text}, tax: {key: land, table: taxes, optional: true}}
changes: {}
"""


def found_by_both(folder, rule=small.RULE, closes=CLOSES, **tables):
    """The errors and the warnings of `check`, and those of `calc`."""
    path, data = write_rule(folder, rule), small.market(folder, closes, **tables)
    checked = check(path, data=data, variant="tr-eur")
    try:
        calculated = (), calc(path, data, variant="tr-eur").warnings
    except DataError as error:
        calculated = error.faults, error.warnings
    return [
        [{(each.check, each.location) for each in faults if isinstance(each, Finding)} for faults in outcome]
        for outcome in ((checked.errors, checked.warnings), calculated)
    ]


ERRORS = [
    ("unreadable", {"actions": small.actions("2024-03-12,A,dividend,x")}),
    ("empty_cell", {"members": "universe,id\nALL,A\nALL,"}),
    ("out_of_range", {"closes": {"A": [100, 0], "B": [50, 51]}}),
    ("unknown_choice", {"decisions": DECISIONS + "2024-03-12,small,drop,A,,,committee,test"}),
    ("reversed_period", {"members": "universe,id,from,to\nALL,A,,\nALL,B,2024-02-01,2024-01-01"}),
    ("conflicting_rows", {"instruments": DOLLARS, "fx": FX + "2024-03-11,USD,1.3"}),
    ("unknown_instrument", {"actions": small.actions("2024-03-12,a,dividend,1")}),
    ("missing_term", {"actions": small.actions("2024-03-12,A,rights,,1,2")}),
    ("missing_term", {"decisions": DECISIONS + "2024-03-12,small,replace,A,,,committee,test"}),
    ("own_successor", {"actions": small.actions("2024-03-12,A,merger,,,,,A")}),
    ("conflicting_actions", {"actions": small.actions(*(f"2024-03-12,A,split,,{n},10" for n in (9, 11)))}),
    ("euro_rate", {"instruments": DOLLARS, "fx": FX + "2024-03-11,EUR,0.8"}),
    ("unknown_currency", {"instruments": "id,currency\nA,EUR\nB,eur"}),
    ("payment_above_price", {"actions": small.actions("2024-03-12,A,dividend,140,,,,,EUR")}),
    ("payment_above_price", {"actions": small.actions("2024-03-12,A,dividend,140,,,,,USD"), "fx": FX}),
]


@pytest.mark.parametrize(("name", "tables"), ERRORS)
def test_an_error_of_check_stops_calc(tmp_path, name, tables):
    (of_check, _), (of_calc, _) = found_by_both(tmp_path, **tables)
    assert of_check == of_calc and {check for check, _ in of_calc} == {name}


WARNINGS = [
    ("misnamed_table", {"decision": DECISIONS}),
    ("unread_column", {"members": "universe,id,start,end\nALL,A,,\nALL,B,,"}),
    ("unread_column", {"actions": "ex_date,id,type,amount,anounced\n2024-03-12,A,dividend,1,2024-03-01"}),
    ("rows_left_out", {"closes": CLOSES | {"b": [5, 5]}}),
    ("misspelt_key", {"members": "universe,id\nALL,A\nAll,B"}),
    ("misspelt_key", {"instruments": DOLLARS, "fx": FX + "2024-03-12,usd,1.3"}),
    ("misspelt_key", {"decisions": DECISIONS + "2024-03-12,Small,remove,A,,,committee,test"}),
    (
        "other_currency",
        {"reference": "date,id,shares,free_float,currency\n2024-01-02,A,1,1,USD\n2024-01-02,B,1,1,"},
    ),
    ("rate_for_pence", {"instruments": DOLLARS, "fx": FX + "2024-03-11,GBX,85"}),
    ("unused_term", {"actions": small.actions("2024-03-12,A,dividend,1,2,1")}),
    ("unused_term", {"actions": small.actions("2024-03-12,A,dividend,1,,,,,,,2024-04-01")}),
    ("unused_term", {"decisions": DECISIONS + "2024-03-12,small,exclude,A,B,,committee,test"}),
    ("repeated_action", {"actions": small.actions(*["2024-03-12,A,dividend,1"] * 2)}),
    ("repeated_action", {"actions": small.actions("2024-03-12,A,dividend,1", "2024-03-12,A,dividend,2")}),
    ("close_on_closed_day", {"prices": PRICES + "2024-03-16,A,99"}),
    ("ex_date_on_closed_day", {"prices": PRICES, "actions": small.actions("2024-03-16,A,dividend,1")}),
]


@pytest.mark.parametrize(("name", "tables"), WARNINGS)
def test_a_warning_of_check_is_one_of_calc(tmp_path, name, tables):
    (errors, of_check), (failures, of_calc) = found_by_both(tmp_path, **tables)
    assert not errors and not failures
    assert (
        {each for each in of_check if each[0] == name}
        == {each for each in of_calc if each[0] == name}
        != set()
    )


def test_a_type_is_read_in_one_way_however_it_is_spaced(tmp_path):
    actions = small.actions("2024-03-12,A,Special  Dividend,1")
    assert found_by_both(tmp_path, actions=actions) == [[set(), set()]] * 2


@pytest.mark.parametrize(
    ("where", "lands", "meant"),
    [
        ('land != "DE"', ("FR", "de"), "DE"),
        ("(tax otherwise 0) < 1", ("FR", "unitedkingdom"), "United Kingdom"),
        ("sum(price per land) > 0", ("South Africa", "south africa"), "south africa"),
        ('id != "b"', ("FR", "FR"), "b"),
    ],
)
def test_a_text_that_misses_only_by_case_or_spacing_is_named(tmp_path, where, lands, meant):
    rule = small.RULE.replace('member_of("ALL")', where) + BY_COUNTRY
    instruments = "id,currency,land\nA,EUR,{}\nB,EUR,{}".format(*lands)
    data = small.market(tmp_path, CLOSES, instruments=instruments, taxes="land,tax\nFR,0\nUnited Kingdom,0")
    warnings = calc(write_rule(tmp_path, rule), data, variant="tr-eur").warnings
    (cause,) = (each.cause for each in warnings if getattr(each, "check", "") == "misspelt_attribute")
    assert f"do not count for `{meant}`" in cause


def test_ratings_with_a_sign_are_not_taken_for_each_other(tmp_path):
    rule = small.RULE.replace('member_of("ALL")', 'land != "AA"') + BY_COUNTRY
    instruments = "id,currency,land\nA,EUR,AA-\nB,EUR,AA+"
    assert not any(
        "misspelt" in name for name, _ in found_by_both(tmp_path, rule, instruments=instruments)[1][1]
    )


@pytest.mark.parametrize("code", sorted(MINOR_UNITS))
def test_a_minor_unit_is_a_fraction_of_its_currency(tmp_path, code):
    """B is worth 50 euros a share and then 55, so the level is 1000 * (100,000 + 110,000) / 200,000."""
    currency, parts = MINOR_UNITS[code]
    rate = 1 if currency == "EUR" else 2
    closes = {"A": [100, 100], "B": [50 * rate * parts, 55 * rate * parts]}
    fx = f"date,currency,rate\n2024-03-11,{currency},{rate}"
    run = small.Run(tmp_path, closes, instruments=f"id,currency\nA,EUR\nB,{code}", fx=fx)
    assert run.levels == ["1000.00", "1050.00"]


def test_a_minor_unit_with_rates_of_its_own_keeps_them(tmp_path):
    fx = "date,currency,rate\n2024-03-11,ZAc,2000"
    closes = {"A": [100, 100], "B": [100_000, 110_000]}
    assert small.Run(tmp_path, closes, instruments="id,currency\nA,EUR\nB,ZAc", fx=fx).levels[1] == "1050.00"


def test_a_code_that_may_mean_cents_is_not_merely_corrected(tmp_path):
    data = small.market(tmp_path, CLOSES, instruments="id,currency\nA,EUR\nB,zac")
    (error,) = check(write_rule(tmp_path, small.RULE), data=data).errors
    assert "`ZAC` if 100 of them make one ZAR" in error.remedy


@pytest.mark.parametrize(
    "command",
    [
        "calc --out out",
        "run --store store.db --date 2024-03-11 --final",
        "explain --date 2024-03-11",
        "forecast --date 2024-03-11 --out out",
    ],
)
def test_a_failure_still_shows_the_warnings(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    data = small.market(tmp_path, {"A": [100], "b": [50]})
    result = indexsmith(*command.split(), write_rule(tmp_path, small.RULE), "--data", data)
    assert result.exit_code == 1
    assert "there is no instrument `b`, so its rows are left out" in result.stderr
    assert "Did you mean `B`?" in result.stderr


def test_a_calculation_reports_only_its_own_members_and_days(tmp_path):
    rows = [
        f"2024-03-{day},{id_},dividend,1" for day, id_ in (("08", "A"), ("12", "B"), ("12", "C"), ("13", "A"))
    ]
    data = small.market(tmp_path, CLOSES | {"C": [7, 8, 9]}, actions=small.actions(*rows * 2))
    rule = write_rule(tmp_path, small.RULE)

    def repeated(warnings):
        return [each.subject for each in warnings if getattr(each, "check", "") == "repeated_action"]

    assert repeated(calc(rule, data, to="2024-03-12").warnings) == ["B"]
    assert repeated(check(rule, data=data).warnings) == ["A", "B", "C", "A"]


@pytest.mark.parametrize(
    "tables",
    [
        {"fx": "date,currency,rate\n2024-03-11,USD,x"},
        {"instruments": DOLLARS, "fx": FX + "2024-03-11,JPY,-1"},
        {"instruments": DOLLARS, "fx": FX + ",JPY,160"},
        {"members": "universe,id\nALL,A\nALL,B\nOTHER,Z"},
        {"series": "date,id,value\nx,y,z"},
        {"decisions": DECISIONS + "2024-03-12,another,remove,Z,,,committee,test"},
    ],
)
def test_an_error_in_rows_that_an_index_does_not_read_does_not_stop_it(tmp_path, tables):
    (of_check, _), (of_calc, _) = found_by_both(tmp_path, **tables)
    assert of_check and not of_calc


def test_rows_that_are_left_out_may_contradict_each_other(tmp_path):
    reference = "date,id,shares,free_float\n" + "".join(
        f"2024-01-02,{id_},{shares},1\n" for id_, shares in zip("ABZZ", (1000, 2000, 5, 6), strict=True)
    )
    assert small.Run(tmp_path, CLOSES, reference=reference).levels[0] == "1000.00"


def test_an_action_that_is_not_yet_known_does_not_stop_a_run(tmp_path):
    data = small.market(tmp_path, CLOSES, actions=small.actions("2024-03-13,A,rights,,1,2"))
    words = (
        "run",
        write_rule(tmp_path, small.RULE),
        "--data",
        data,
        "--store",
        tmp_path / "store.db",
        "--date",
    )
    assert [indexsmith(*words, day).exit_code for day in ("2024-03-12", "2024-03-13")] == [0, 1]


DOUBLE = """
id: double
kind: derived
calendar: weekdays
base: {date: 2020-01-31, level: 1000}
variants: {tr-eur: {}}
inputs: {U: {series: X}}
state: {I_T: {start: level}, U_T: {start: U}}
level: {formula: I_T * (1 + 2 * (U / U_T - 1))}
triggers: {daily: {set: {I_T: level, U_T: U}}}
"""


def test_a_series_on_a_closed_day_and_a_decision_for_a_derived_index_are_reported(tmp_path):
    series = "date,id,value\n2020-01-31,X,100\n2020-02-01,X,90\n2020-02-03,X,100"
    decisions = DECISIONS + "2020-02-03,double,disruption,,,,committee,test"
    results = calc(
        write_rule(tmp_path, DOUBLE), write_tables(tmp_path / "d", series=series, decisions=decisions)
    )
    assert [row["level"] for row in read_rows(results.csv("levels"))] == ["1000.00", "1000.00"]
    assert [(each.check, each.location.line) for each in results.warnings] == [
        ("decision_for_derived_index", 2),
        ("value_on_closed_day", 3),
    ]


def test_one_opened_folder_serves_many_calculations(tmp_path, monkeypatch):
    rule, tables = write_rule(tmp_path, small.RULE), open_tables(small.market(tmp_path, CLOSES))
    first = calc(rule, tables).csv("levels")
    monkeypatch.setattr("indexsmith.checks.loading.LoadedData", None)
    assert calc(rule, tables).csv("levels") == first
