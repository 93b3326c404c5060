"""Derived indices during the day, and the close that follows from the records. All data is synthetic."""

from fractions import Fraction as F

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from indexsmith.api.explaining import explain
from indexsmith.api.live import publish_live
from indexsmith.publication import open_store
from support.derived import cents, series
from support.live import feed, live
from support.running import indexsmith, read_rows, write_rule, write_tables
from support.small import DAYS, RULE, market

EVE, DAY, NEXT = "2021-03-18", "2021-03-19", "2021-03-22"
START = ("--variant", "tr-eur", "--start", EVE, "--level", 1000)
CRASH = [
    "09:00:00,DAX,9990",
    "10:00:01,DAX,8700",
    "10:00:16,DAX,9000",
    "14:00:03,DAX,7482",
    "17:30:00,DAX,8230.2",
]


def leverage_data(folder, **closes):
    """The overnight rate is 3.6%, so LevDAX x4 pays 0.03% a day."""
    rates = {"2021-03-01": 3, EVE: "3.515"}
    return write_tables(folder / "data", series=series(DAX={EVE: 10000, **closes}, ESTR=rates))


def evening(folder, index, day, *start):
    """The level of a day after `run`, once `verify` has agreed with it."""
    store, out = folder / "store.db", folder / "out"
    result = indexsmith("run", index, "--data", folder / "data", "--store", store, "--date", day, *start)
    assert result.exit_code == 0, result.stderr
    assert indexsmith("verify", "--store", store).exit_code == 0
    assert indexsmith("export", "--store", store, "--out", out).exit_code == 0
    return read_rows(out / "levels.csv", date=day)[0]["level"]


def recorded(folder, table):
    with open_store(folder / "store.db") as store:
        return len(store.tables().get(table) or ())


def crash(folder, ticks):
    store = ("--store", folder / "store.db")
    return live("levdax-x4", leverage_data(folder), DAY, feed(DAY, *ticks), *START, *store)


def test_a_crash_day_resets_twice_and_the_close_follows_from_it(tmp_path):
    leverage_data(tmp_path)
    assert evening(tmp_path, "levdax-x4", EVE, *START) == "1000.00"
    result = crash(tmp_path, CRASH)
    assert result.at["10:00:15"] == ("479.70", "U")  # 1000 * (1 - 4 * 13% - 0.03%)
    assert result.at["10:00:30"][0] == cents(F("479.7") * (1 + 4 * F(300, 8700)))
    assert result.at["14:00:15"][0] == "211.07"  # 479.70 * (1 - 4 * 14%) = 211.068, with no more interest
    assert result.at["17:45:00"] == ("295.50", "A")  # 211.068 * (1 + 4 * 10%)
    assert result.stderr.count("levdax-x4 tr-eur: reset at") == 2
    leverage_data(tmp_path, **{DAY: "8230.2"})
    assert evening(tmp_path, "levdax-x4", DAY, "--variant", "tr-eur") == "295.50"
    times = [row["detail"][18:26] for row in read_rows(tmp_path / "out/events.csv", event="reset")]
    assert times == ["10:00:15", "14:00:15"]
    tree = explain("levdax-x4", DAY, store=tmp_path / "store.db")
    resets = [each for each in tree.parts[0].parts if each.name == "trigger reset"]
    assert [each.find("U_T", "U").value for each in resets] == ["8700", "7482"]
    assert tree.find("level", "U").value == "8230.2"


def test_a_breach_that_is_gone_by_the_next_calculation_resets_nothing(tmp_path):
    result = crash(tmp_path, ["10:00:00,DAX,10000", "10:00:03,DAX,1000", "10:00:04,DAX,10000"])
    assert set(result.at.values()) == {("999.70", "A")}  # 1000 * (1 - 0.03%)
    assert recorded(tmp_path, "resets") == 0


def test_a_follower_with_shorter_intervals_does_not_reset_its_parent(tmp_path):
    text = f"""
        id: own
        kind: derived
        calendar: xetra
        base: {{date: {EVE}, level: 1000}}
        variants: {{tr-eur: {{}}}}
        inputs: {{U: {{index: levdax-x4}}}}
        level: {{formula: U}}
        intraday: {{every: 5 seconds, from: "09:00", to: "09:01", zone: Europe/Berlin}}
    """
    ticks = feed(DAY, "09:00:00,DAX,10000", "09:00:03,DAX,8000", "09:00:06,DAX,10000")
    starts = ("--start-of", "levdax-x4", EVE, 1000)
    rows = live(write_rule(tmp_path, text), leverage_data(tmp_path), DAY, ticks, *START, *starts).rows
    own = [(row["level"], row["label"]) for row in rows if row["index"] == "own"]
    assert own[:3] == [("999.70", "A"), ("199.70", "U"), ("999.70", "A")]  # 1000 * (1 - 4 * 20% - 0.03%)
    assert rows[-1]["level"] == "999.70"


ON_TICKS = "triggers: {reset: {tested: each tick}}"


def test_two_resets_on_ticks_within_one_second_keep_their_order(tmp_path):
    rule = write_rule(tmp_path, f"id: own\nextends: levdax-x4\n{ON_TICKS}")
    ticks = feed(DAY, "10:00:01,DAX,8700", "10:00:01,DAX,7482", "17:30:00,DAX,8230.2")
    result = live(rule, leverage_data(tmp_path), DAY, ticks, *START, "--store", tmp_path / "store.db")
    leverage_data(tmp_path, **{DAY: "8230.2"})
    assert result.at["17:45:00"][0] == evening(tmp_path, rule, DAY, *START) == "295.50"


def test_a_feed_that_begins_after_the_hours_is_reported(tmp_path):
    result = crash(tmp_path, ["17:45:01,DAX,10000"])
    assert (result.code, result.stdout) == (0, "")
    assert "the first tick comes after the hours" in result.stderr


def test_an_index_of_the_close_only_does_not_start_its_parent(tmp_path):
    result = live("dax-dividend-points", leverage_data(tmp_path), DAY, feed(DAY, *CRASH))
    assert (result.code, result.stdout) == (0, "")
    assert "dax-dividend-points tr-eur: published at the close only" in result.stderr


def test_a_replay_after_a_crash_gives_the_same_output_and_records_nothing_twice(tmp_path):
    crash(tmp_path, CRASH[:3])
    assert recorded(tmp_path, "resets") == 1
    first, second = crash(tmp_path, CRASH), crash(tmp_path, CRASH)
    assert (
        first.stdout
        == second.stdout
        == live("levdax-x4", tmp_path / "data", DAY, feed(DAY, *CRASH), *START).stdout
    )
    assert recorded(tmp_path, "resets") == 2


def test_a_reset_from_a_wrong_tick_can_be_cancelled(tmp_path):
    ticks = [
        "09:00:00,DAX,1000",
        "09:00:20,DAX,10100",
        "09:00:21,levdax-x4,cancel",
        "09:00:22,levdax-x4,correct",
    ]
    result = crash(tmp_path, ticks)
    assert (result.at["09:00:15"][0], result.at["09:00:22"]) == ("0.00", ("1039.70", "A"))
    leverage_data(tmp_path, **{DAY: 10100})
    assert evening(tmp_path, "levdax-x4", DAY, *START) == "1039.70"


def test_a_tick_outside_the_hours_resets_nothing(tmp_path):
    result = crash(tmp_path, ["08:00:00,DAX,8000", "08:30:00,DAX,10000", "18:00:00,DAX,8000"])
    assert {level for level, _ in result.at.values()} == {"999.70"}
    assert recorded(tmp_path, "resets") == 0


def test_a_busy_store_holds_up_no_level_and_gets_the_reset_later(tmp_path):
    path, ticks = tmp_path / "store.db", feed(DAY, *CRASH[:3]).split()
    arguments = {"variant": "tr-eur", "start": EVE, "level": 1000, "store": path, "warn": str}
    levels = publish_live("levdax-x4", leverage_data(tmp_path), DAY, ticks, **arguments)
    with open_store(path) as store, store.database.writing():
        assert next(each for each in levels if each.label == "U").time.hour == 10
    assert list(levels)[-1].time.hour == 17
    assert recorded(tmp_path, "resets") == 1


@settings(max_examples=25)
@given(st.lists(st.integers(-90, 90), min_size=1, max_size=40), st.sampled_from([4, -4]))
def test_a_trigger_on_ticks_sees_every_breach_within_an_interval(tmp_path_factory, moves, leverage):
    folder, price, ticks = tmp_path_factory.mktemp("path"), 10000, []
    level, last, interest = F(1000), price, (1 - leverage) * F("0.0001")
    for n, move in enumerate(moves):
        price += price * move // 1000
        ticks.append(f"09:00:01.{n:03},DAX,{price}")
        if (growth := 1 + leverage * (F(price, last) - 1) + interest) < F(1, 2):
            level, last, interest = level * max(growth, 0), price, 0
    text = (
        f'id: own\nextends: levdax-x4\nparameters: {{L: {leverage}}}\nintraday: {{to: "09:01"}}\n{ON_TICKS}'
    )
    result = live(write_rule(folder, text), leverage_data(folder), DAY, feed(DAY, *ticks), *START)
    assert result.at["09:00:15"][0] == cents(level * (1 + leverage * (F(price, last) - 1) + interest))


def test_a_trigger_with_a_gap_in_its_range_sees_every_tick(tmp_path):
    text = """
        id: own
        extends: levdax-x4
        intraday: {to: "09:01"}
        triggers:
          reset: {tested: each tick, when: U > 9995 and U < 9996 and T < date, set: {I_T: 7, U_T: U}}
    """
    ticks = feed(DAY, "09:00:01,DAX,9990", "09:00:02,DAX,9999", "09:00:03,DAX,9995.5", "09:00:04,DAX,9990")
    assert (
        live(write_rule(tmp_path, text), leverage_data(tmp_path), DAY, ticks, *START).at["09:00:15"][0]
        == "6.98"
    )


def test_an_index_follows_its_parent_in_the_same_interval(tmp_path):
    write_rule(tmp_path, RULE + "level: {opening: 100%}", "small")
    child = f"""
        id: child
        extends: levdax-x2
        base: {{date: {DAYS[0]}, level: 100}}
        variants: {{tr-eur: {{}}}}
        inputs: {{U: {{series: null, index: small}}}}
        definitions: {{IR: {{formula: 0}}}}
        intraday: {{to: "09:01"}}
    """
    ticks = feed(DAYS[1], "09:00:00,A,100.4", "09:00:10,B,50.2")
    rows = live(write_rule(tmp_path, child), market(tmp_path, {"A": [100], "B": [50]}), DAYS[1], ticks).rows
    assert [(row["time"][17:19], row["index"], row["level"], row["label"]) for row in rows[:4]] == [
        ("00", "small", "1002.00", "I"),
        ("00", "child", "100.40", "I"),
        ("15", "small", "1004.00", "A"),
        ("15", "child", "100.80", "A"),
    ]


CALL, OLD, NEW = "daxplus-covered-call", f"DAX:call:{DAY}:10500", "DAX:call:2021-04-16:10500"
MORNING = ["09:00:00,DAX,10020", f"09:30:00,{OLD},5"]
BIDS = [
    f"13:00:00,{NEW}:bid,40",
    f"13:25:00,{NEW}.0:bid,70",
    f"13:40:00,{NEW}:bid,100",
    f"14:45:00,{NEW}:bid,30",
]


def option_data(folder, last):
    """1000 points at 10000 - 10. The roll settles at 10000, on 1001.00, and Monday closes at 10100 - 60."""
    dax = {day: close for day, close in {EVE: 10000, DAY: 10050, NEXT: 10100}.items() if day <= last}
    options = f"date,underlying,type,expiry,strike,price\n{EVE},DAX,call,{DAY},10500,10"
    options += f"\n{DAY},DAX,call,2021-04-16,10500,55" * (last >= DAY)
    options += f"\n{NEXT},DAX,call,2021-04-16,10500,60" * (last >= NEXT)
    table = series(DAX=dax, DAX_SETTLEMENT={DAY: 10000} if last >= DAY else {})
    return write_tables(folder / "data", series=table, options=options)


def option_day(folder, day, ticks):
    data = option_data(folder, EVE if day == DAY else DAY)
    return live(CALL, data, day, feed(day, *sorted(ticks)), *START, "--store", folder / "store.db")


def monday(folder):
    option_data(folder, NEXT)
    return evening(folder, CALL, NEXT, *START)


def test_an_option_index_stops_at_one_on_a_roll_day(tmp_path):
    result = option_day(tmp_path, DAY, MORNING)
    assert (result.at["09:00:00"][0], result.at["09:30:00"][0]) == ("1002.00", "1002.50")  # 10015 / 9990
    assert (len(result.rows), result.rows[-1]["time"]) == (241, f"{DAY}T13:00:00+01:00")
    assert "there is no inclusion price" in result.stderr


@pytest.mark.parametrize(
    ("commands", "mean"),
    [
        ([], 65),  # (10 * 40 + 15 * 70 + 5 * 100) / 30
        ([f"13:30:00,{NEW},suspend", f"13:35:00,{NEW},resume"], 50),  # (10 * 40 + 5 * 70) / 15
        (["13:10:00,DAX,suspend", "14:00:00,DAX,resume", f"14:20:00,{NEW}:bid,20"], 25),  # from 14:30
    ],
)
def test_the_evening_takes_the_inclusion_price_that_was_averaged(tmp_path, commands, mean):
    ticks = sorted([*MORNING, *BIDS, *commands])
    option_day(
        tmp_path, DAY, [tick for tick in ticks if tick < "13:26"]
    )  # the feed breaks off, and is replayed
    assert option_day(tmp_path, DAY, ticks).code == 0
    assert monday(tmp_path) == cents(F(1001 * 10040, 10000 - mean))


def test_a_suspension_of_the_day_may_stand_in_the_data_folder(tmp_path):
    write_tables(tmp_path / "data", suspensions=f"id,from,to\n{NEW},{DAY}T13:30+01:00,{DAY}T13:35+01:00")
    assert option_day(tmp_path, DAY, [*MORNING, *BIDS]).code == 0
    assert monday(tmp_path) == cents(F(1001 * 10040, 10000 - 50))  # (10 * 40 + 5 * 70) / 15


def test_a_suspension_to_the_end_of_trading_moves_the_averaging_to_the_next_day(tmp_path):
    option_day(tmp_path, DAY, [*MORNING, BIDS[0], f"13:10:00,{NEW},suspend"])
    option_data(tmp_path, DAY)
    assert evening(tmp_path, CALL, DAY, *START) == "1001.00"
    result = option_day(
        tmp_path, NEXT, ["09:00:00,DAX,10100", f"09:00:00,{NEW},60", f"13:15:00,{NEW}:bid,80"]
    )
    expected = cents(F(1001 * 10040, 10000 - 80))
    assert (result.at["13:44:00"][0], result.at["13:45:00"][0]) == ("1011.01", expected)
    assert result.rows[-1]["time"] == f"{NEXT}T17:45:00+01:00"
    assert monday(tmp_path) == expected


def test_histories_that_are_calculated_side_by_side_give_the_same_levels(tmp_path):
    rules = [
        write_rule(
            tmp_path, f'id: x{n}\nextends: levdax-x2\nparameters: {{L: {n}}}\nintraday: {{to: "09:01"}}', n
        )
        for n in range(1, 7)
    ]
    result = live(rules, leverage_data(tmp_path), DAY, feed(DAY, "09:00:00,DAX,10010"), *START, "--jobs", 2)
    expected = [cents(1000 * (1 + n * F("0.001") + (1 - n) * F("0.0001"))) for n in range(1, 7)]
    assert [row["level"] for row in result.rows[-6:]] == expected
