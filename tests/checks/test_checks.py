"""Each finding of the audit, on a small synthetic market."""

import numpy as np
import pytest

from indexsmith.calculation.job import Job
from indexsmith.checks import Findings, audit
from indexsmith.days import iso
from indexsmith.readers.folder import read_folder
from indexsmith.readers.table import Table, Tables
from indexsmith.rulebook import RuleLoader
from support.folders import write
from support.running import indexsmith, write_rule

HOLIDAY = "2020-01-20"
DAYS = np.busday_offset("2020-01-06", np.arange(30), holidays=[HOLIDAY]).astype(np.int32)
IDS = ["A", "B", "C"]
ACTIONS = "ex_date,id,type,amount,new_shares,old_shares,price,new_id\n"
EX = "2020-01-13"  # row 5


CALENDAR = f"""
id: own
name: Synthetic
valid: {{from: 2019-01-01, to: 2021-12-31}}
closed: [{{name: Holiday, day: {HOLIDAY}}}]
"""


def job_in(folder):
    write_rule(folder / "_rules", CALENDAR, "own")
    rule = write_rule(folder / "_rules", "{id: mine, extends: top-three, calendar: own.yaml}")
    return Job(RuleLoader().load(rule)[0].variant("pr-eur"))


@pytest.fixture
def closes():
    return 100.0 + np.arange(30)[:, None] % 4 + np.zeros(3)


def check(folder, closes, more="", **tables):
    rows = "".join(
        f"{iso(day)},{id},{close}\n"
        for day, row in zip(DAYS, closes.tolist(), strict=True)
        for id, close in zip(IDS, row, strict=True)
        if close == close
    )
    instruments = "id,currency,exchange\nA,EUR,X\nB,EUR,X\nC,EUR,X\n"
    write(folder, **{"prices_csv": f"date,id,close\n{rows}{more}", "instruments_csv": instruments, **tables})
    return audit(read_folder(folder), [job_in(folder)])


def only(faults):
    [fault] = faults
    return str(fault)


def test_a_sound_market_has_no_findings(tmp_path, closes):
    assert check(tmp_path, closes, more="2020-01-06,A,100.00\n") == Findings()


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        (
            {"more": "2020-01-06,A,101\n"},
            ["csv:92: A on 2020-01-06: conflicting", "101 here, but 100 at", "csv:2"],
        ),
        ({"more": "2020-02-18,A,-5\n"}, ["A on 2020-02-18: `close` of -5 is negative"]),
        ({"more": "2020-02-18,A,0\n"}, ["`close` of 0 is not above 0"]),
        ({"actions_csv": f"{ACTIONS}{EX},A,dividnd,1,,,,\n"}, ["no type of action", "mean `dividend`"]),
        ({"actions_csv": f"{ACTIONS}{EX},A,merger,,,,,Z\n"}, ["no instrument `Z`"]),
        ({"more": ",A,5\n"}, ["csv:92: A: the row has no `date`"]),
        ({"more": "2020-02-18,A,x\n"}, ["csv:92: column `close`: `x` is not a number"]),
        (
            {"instruments_csv": "id,currency\nA,EUR\nB,EURO\nC,EUR\n"},
            [":3: B: unknown currency", "mean `EUR`"],
        ),
        ({"instruments_csv": "id,currency\nA,EUR\nB,\nC,EUR\n"}, ["B: the row has no `currency`"]),
        ({"instruments_csv": "id,currency\nA,EUR\nB,EUR\nC,EUR\nC,USD\n"}, ["`USD` here, but `EUR`"]),
        (
            {"reference_csv": f"date,id,free_float\n{EX},A,75\n{EX},B,1\n"},
            [f"A on {EX}", "in percent"],
        ),
        ({"reference_csv": f"date,id,shares\n{EX},A,5\n{EX},A,\n{EX},A,6\n"}, [":4:", "6 here, but 5"]),
        ({"actions_csv": f"{ACTIONS}{EX},A,split,,2,,,\n"}, ["the `split` has no `old_shares`"]),
        ({"members_csv": "universe,id,from,to\nU,A,2020-02-01,2020-01-01\n"}, ["before it begins"]),
        ({"fx_csv": f"date,currency,rate\n{EX},USD,0\n"}, [f"USD on {EX}: `rate` of 0 is not above 0"]),
    ],
)
def test_errors(tmp_path, closes, tables, expected):
    message = only(check(tmp_path, closes, **tables).errors)
    assert [part for part in expected if part not in message] == []


MOVES = [
    (0.01, "", "a jump by a factor of about 100"),
    (0.5, "", "a split of 1 into 2 is likely missing"),
    (10, "", "a split of 10 into 1 is likely missing"),
    (1, "split,,2,1,,", "a split with no jump"),
    (1, "split,,5,4,,", "a split with no jump"),
    (0.25, "split,,1,4,,", "are swapped"),
    (0.1, "split,,2,1,,", "does not fit its action"),
    (1, "dividend,60,,,,", "does not fit its action"),
    (0.5, "dividend,1,,,,", "does not fit its action"),
    (0.5, "split,,2,1,,", None),
    (0.01, "split,,100,1,,", None),
    (0.5, "special_dividend,50,,,,", None),
    (0.6, "rights,,1,1,20,", None),
    (0.5, "factor,2,,,,", None),
    (0.5, "spin_off,,1,1,,C", None),
    (0.75, "", None),
]


@pytest.mark.parametrize("missing", [0, 2])
@pytest.mark.parametrize(("factor", "action", "expected"), MOVES)
def test_jumps(tmp_path, closes, missing, factor, action, expected):
    closes[5:, 1] *= factor
    closes[5 : 5 + missing, 1] = closes[:3, 0] = closes[-2:, 0] = np.nan
    found = check(tmp_path, closes, actions_csv=ACTIONS + (action and f"{EX},B,{action}\n")).warnings
    found = [fault for fault in found if fault.check == "price_jump"]
    if expected is None:
        assert found == []
    else:
        assert f"B on {iso(DAYS[5 + missing])}" in only(found) and expected in only(found)


def test_a_large_matrix_is_searched_across_its_chunks():
    closes = np.full((200, 3000), 50.0)
    rows = [1, 10, 11, 20, 21, 199]
    for column, row in enumerate(rows):
        closes[row:, column * 500] = 5000
    prices = {
        "date": np.repeat(np.arange(200), 3000).astype("datetime64[D]"),
        "id": (np.tile(np.arange(3000), 200), [f"{n:04}" for n in range(3000)]),
        "close": closes.ravel(),
    }
    found = audit(Tables({"prices": Table.from_columns("prices", prices)}, "memory")).warnings
    assert [(f.subject, f.day, f.location.line) for f in found if f.check == "price_jump"] == [
        (f"{n * 500:04}", row, 2 + row * 3000 + n * 500) for n, row in enumerate(rows)
    ]


def test_stale_prices(tmp_path, closes):
    closes[5:15, 2] = 105
    closes[5:9, 1] = 105
    assert f"C on {EX}: a stale price: the close stays at 105 for 10 days" in only(
        check(tmp_path, closes).warnings
    )


def test_a_gap_in_one_share(tmp_path, closes):
    closes[5:7, 0] = np.nan
    assert f"A on 2020-01-15: a gap: there is no value from {EX} to 2020-01-14" in only(
        check(tmp_path, closes).warnings
    )


def test_a_day_with_no_prices(tmp_path, closes):
    closes[5] = np.nan
    assert f"no instrument has a price on the trading day {EX}" in only(check(tmp_path, closes).warnings)


def test_a_member_whose_prices_end(tmp_path, closes):
    closes[6:, 0] = np.nan
    members = "universe,id,from,to\nU,A,2020-01-06,\n"
    assert f"A on {EX}: a gap: the prices end" in only(check(tmp_path, closes, members_csv=members).warnings)
    assert check(tmp_path, closes, actions_csv=f"{ACTIONS}2020-01-14,A,delisting,,,,,\n") == Findings()


@pytest.mark.parametrize("day", ["2020-01-11", HOLIDAY, "2021-01-02"])
def test_an_ex_date_on_a_closed_day(tmp_path, closes, day):
    found = check(tmp_path, closes, actions_csv=f"{ACTIONS}{day},A,dividend,1,,,,\n")
    assert f"actions.csv:2: A on {day}: an ex-date on a closed day" in only(found.warnings)


def test_a_foreign_exchange_has_its_own_days(tmp_path, closes):
    closes[5:8, 2] = np.nan
    found = check(
        tmp_path,
        closes,
        more=f"{HOLIDAY},C,101\n",
        instruments_csv="id,currency,exchange\nA,EUR,X\nB,EUR,X\nC,EUR,Y\n",
        actions_csv=f"{ACTIONS}{HOLIDAY},C,dividend,1,,,,\n",
    )
    assert found == Findings()


def test_a_currency_with_no_rates(tmp_path, closes):
    instruments = "id,currency\nA,EUR\nB,GBp\nC,EUR\n"
    assert "no rates for its currency GBP" in only(
        check(tmp_path, closes, instruments_csv=instruments).warnings
    )
    assert (
        check(tmp_path, closes, instruments_csv=instruments, fx_csv=f"date,currency,rate\n{EX},GBP,0.85\n")
        == Findings()
    )


def test_a_flood_is_summarised_and_hides_no_instrument(tmp_path, closes):
    closes[::2, 0] *= 100
    closes[-1, 2] *= 100
    found = check(tmp_path, closes).warnings
    assert [fault.cause[0] for fault in found[:-1]] == list("AAAAC")
    assert found[-1].cause == "25 more findings of `price_jump` in `prices` are not listed, for A"


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([0.0321, 0.0322, 0.0319], "the rate looks like a fraction"),
        ([0.03, 0.03, 0.03], "the rate looks like a fraction"),
        ([-0.00451, -0.00452, -0.0045], "the rate looks like a fraction"),
        ([3.21, 3.22, 0.0319], "a jump by a factor of about 100"),
        ([0.081, 0.001, 0.102], None),
        ([-0.451, -0.452, -0.45], None),
        ([0, 0, 0], None),
    ],
)
def test_rates(values, expected):
    table = Table.from_columns(
        "series", {"date": DAYS[:3].astype("datetime64[D]"), "id": ["R"] * 3, "value": values}
    )
    tables = Tables({"series": table}, "memory")
    found = list(audit(tables).warnings)
    assert expected in only(found) if expected else found == []


@pytest.mark.parametrize("name", ["dax-2012-2015", "dax-and-rates"])
def test_real_data_raises_no_false_alarm(shared, name):
    assert audit(read_folder(shared / "data" / name / "data")) == Findings()


def test_a_week_of_equal_closes_is_stale(tmp_path, closes):
    closes[5:10, 2] = 105
    assert "stays at 105 for 5 days" in only(check(tmp_path, closes).warnings)


def test_a_payment_above_the_price(tmp_path, closes):
    actions = f"{ACTIONS}{EX},B,Special Dividend,250,,,,\n2019-01-07,B,dividend,250,,,,\n"
    message = only(check(tmp_path, closes, actions_csv=actions).errors)
    assert f"B on {EX}: the payment of 250 is not below the close before it, 100" in message


@pytest.fixture
def calculate(tmp_path, closes):
    """`calc` on the market, with further files."""

    def run(**files):
        instruments = "id,currency,shares,free_float\nA,EUR,1000,1\nB,EUR,1000,1\nC,EUR,1000,1\n"
        check(tmp_path, closes, instruments_csv=instruments)
        for name, text in files.items():
            (tmp_path / name).write_text(text)
        start = "--start", "2020-01-06", "--level", "100"
        return indexsmith("calc", "top-three", "--data", tmp_path, "--out", tmp_path / "_out", *start)

    return run


@pytest.mark.parametrize(
    ("file", "code", "words"),
    [
        ("actions.xls", 1, "Save it as `actions.csv`"),
        ("Actions.csv.txt", 1, "Save it as `actions.csv`"),
        ("corporate actions.csv", 0, "there is no table `actions`, and `corporate_actions` is not read"),
        ("action.csv", 0, "`action` is not read"),
    ],
)
def test_actions_are_never_passed_over_in_silence(tmp_path, calculate, file, code, words):
    result = calculate(**{file: f"{ACTIONS}{EX},B,dividend,1,,,,\n"})
    assert (result.exit_code, words in result.stderr) == (code, True)
    found = audit(read_folder(tmp_path))
    assert words in only(found.errors if code else found.warnings)


def test_a_calculation_warns_of_two_dividends_on_one_day(calculate):
    actions = f"{ACTIONS}{EX},B,dividend,1,,,,\n{EX},B,dividend,1.1,,,,\n"
    result = calculate(**{"actions.csv": actions, "actions.xls": "an old copy"})
    assert result.exit_code == 0
    assert f"B on {EX}: the `dividend` is given twice with different terms, and both count" in result.stderr
