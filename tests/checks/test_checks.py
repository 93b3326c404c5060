"""Each finding of the audit, on a small synthetic market."""

import numpy as np
import pytest

from indexsmith.checks import Findings, audit, suspect_prices, suspect_series
from indexsmith.days import iso, to_day
from indexsmith.readers.folder import read_folder
from indexsmith.readers.table import Table, Tables
from support.folders import write
from support.running import indexsmith

HOLIDAY = "2020-01-20"
DAYS = np.busday_offset("2020-01-06", np.arange(30), holidays=[HOLIDAY]).astype(np.int32)
IDS = ["A", "B", "C"]
ACTIONS = "ex_date,id,type,amount,new_shares,old_shares,price,new_id\n"
EX = "2020-01-13"  # row 5


def is_open(days):
    return np.is_busday(days.astype("datetime64[D]"), holidays=[HOLIDAY])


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
    return audit(read_folder(folder), is_open)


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
        ({"more": "2020-01-06,Z,5\n2020-01-07,Z,6\n"}, ["prices.csv:92: Z on 2020-01-06: unknown id `Z`"]),
        ({"more": "2020-02-18,A,-5\n"}, ["A on 2020-02-18: `close` of -5 is negative"]),
        ({"more": "2020-02-18,A,0\n"}, ["`close` of 0 makes the share worthless"]),
        ({"actions_csv": f"{ACTIONS}{EX},A,dividnd,1,,,,\n"}, ["no type of action", "mean `dividend`"]),
        ({"actions_csv": f"{ACTIONS}{EX},A,merger,,,,,Z\n"}, ["unknown", "`Z`"]),
        ({"more": ",A,5\n"}, ["csv:92: A: the row has no `date`"]),
        ({"more": "2020-02-18,A,x\n"}, ["csv:92: column `close`: `x` is not a number"]),
        (
            {"instruments_csv": "id,currency\nA,EUR\nB,EURO\nC,EUR\n"},
            [":3: B: unknown currency", "mean `EUR`"],
        ),
        ({"instruments_csv": "id,currency\nA,EUR\nB,\nC,EUR\n"}, ["B: the instrument has no currency"]),
        ({"instruments_csv": "id,currency\nA,EUR\nB,EUR\nC,EUR\nC,USD\n"}, ["`USD` here, but `EUR`"]),
        ({"reference_csv": f"date,id,free_float\n{EX},A,75\n{EX},B,1\n"}, [f"A on {EX}", "outside 0 to 1"]),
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
    (0.01, "", 1, "a jump by a factor of about 100"),
    (0.5, "", 1, "a split of 1 into 2 is likely missing"),
    (10, "", 1, "a split of 10 into 1 is likely missing"),
    (1, "split,,2,1,,", 0.5, "a split with no jump"),
    (1, "split,,5,4,,", 0.8, "a split with no jump"),
    (0.25, "split,,1,4,,", 4, "a split with no jump"),
    (0.1, "split,,2,1,,", 0.5, "does not fit its action"),
    (1, "dividend,60,,,,", 0.4, "does not fit its action"),
    (0.5, "dividend,1,,,,", 0.99, "does not fit its action"),
    (0.5, "split,,2,1,,", 0.5, None),
    (0.01, "split,,100,1,,", 0.01, None),
    (0.5, "special_dividend,50,,,,", 0.5, None),
    (0.6, "rights,,1,1,20,", 0.6, None),
    (0.5, "factor,2,,,,", 0.5, None),
    (0.5, "spin_off,,1,1,,C", 1, None),
    (0.75, "", 1, None),
]


@pytest.mark.parametrize("missing", [0, 2])
@pytest.mark.parametrize(("factor", "action", "ratio", "expected"), MOVES)
def test_jumps_in_a_table_and_in_a_matrix(tmp_path, closes, missing, factor, action, ratio, expected):
    closes[5:, 1] *= factor
    closes[5 : 5 + missing, 1] = closes[:3, 0] = closes[-2:, 0] = np.nan
    found = check(tmp_path, closes, actions_csv=ACTIONS + (action and f"{EX},B,{action}\n")).warnings
    from_table = [fault for fault in found if "a gap" not in fault.cause]
    count = 1 if action else 0
    terms = [np.full(count, term) for term in (to_day(EX), 1, float(ratio), action.startswith("split"))]
    from_matrix = suspect_prices(DAYS, IDS, closes, *terms)
    if expected is None:
        assert from_table == from_matrix == []
    else:
        for message in only(from_table), only(from_matrix):
            assert f"B on {iso(DAYS[5 + missing])}" in message and expected in message


def test_a_large_matrix_is_searched_across_its_chunks():
    closes = np.full((200, 3000), 50.0)
    rows = [1, 10, 11, 20, 21, 199]
    for column, row in enumerate(rows):
        closes[row:, column * 500] = 5000
    days, none = np.arange(200, dtype=np.int32), np.empty(0, np.int32)
    found = suspect_prices(days, list(map(str, range(3000))), closes, none, none, none * 1.0, none > 0)
    assert [f.cause.split(":")[0] for f in found] == [f"{i * 500} on {iso(r)}" for i, r in enumerate(rows)]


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
    assert found[-1].cause == "25 more jumps by about 100 are not listed, for A"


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
    found = suspect_series(tables)
    assert tuple(found) == audit(tables).warnings
    assert expected in only(found) if expected else found == []


@pytest.mark.parametrize("name", ["dax-2012-2015", "dax-and-rates"])
def test_real_data_raises_no_false_alarm(shared, name):
    assert audit(read_folder(shared / "data" / name / "data")) == Findings()


def test_a_week_of_equal_closes_is_stale(tmp_path, closes):
    closes[5:10, 2] = 105
    assert "stays at 105 for 5 days" in only(check(tmp_path, closes).warnings)


def test_a_payment_above_the_price(tmp_path, closes):
    actions = f"{ACTIONS}{EX},B,Special Dividend,250,,,,\n2019-01-07,B,dividend,250,,,,\n"
    message = only(check(tmp_path, closes, actions_csv=actions).warnings)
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
    assert f"dividend of B on {EX} is given twice with different terms, and both count" in result.stderr
