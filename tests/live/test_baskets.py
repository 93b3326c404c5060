"""A synthetic basket during the day. A stands at 100 and B at 50, and each is 500 of the 1000 points."""

import gc
import tracemalloc
from collections import deque
from datetime import datetime
from itertools import count

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from indexsmith import calc
from indexsmith.api.live import publish_live
from indexsmith.live import clock
from indexsmith.market.instants import SECOND, instant_of
from support.live import feed, live
from support.running import read_rows, write_rule
from support.small import DAYS, RULE, actions, market

DAY = DAYS[1]
SHORT = 'intraday: {to: "09:02"}\n'
CLOSES = {"A": [100], "B": [50]}
IN_DOLLARS = {
    "instruments": "id,name,currency\nA,Synthetic A,EUR\nB,Synthetic B,USD\nC,Synthetic C,EUR",
    "fx": f"date,currency,rate\n{DAYS[0]},USD,1",
}


def small(folder, ticks, rule=SHORT, closes=CLOSES, day=DAY, variant="tr-eur", **tables):
    text = feed(day, *ticks) if isinstance(ticks, list) else ticks
    return live(
        write_rule(folder, RULE + rule), market(folder, closes, **tables), day, text, "--variant", variant
    )


def test_levels_run_from_the_first_tick_to_the_end_of_the_hours(tmp_path):
    result = small(tmp_path, ["09:01:07,A,100.2", "09:01:30,A,100.4", "09:01:30.001,B,50.1", "09:02:01,A,1"])
    assert [(time, level) for time, (level, _) in result.at.items()] == [
        ("09:01:15", "1001.00"),
        ("09:01:30", "1002.00"),
        ("09:01:45", "1003.00"),
        ("09:02:00", "1003.00"),
    ]
    line = '{"time": "2024-03-12T09:01:15+01:00", "index": "small", "variant": "tr-eur", "level": 1001.00, '
    assert result.stdout.startswith(line + '"label": "A"}\n')


def test_a_level_is_out_before_any_more_ticks_are_read(tmp_path):
    ticks = iter(feed(DAY, "09:00:00,A,100", "09:00:01,A,101", "09:00:02,A,102").splitlines())
    levels = publish_live(write_rule(tmp_path, RULE), market(tmp_path, CLOSES), DAY, ticks)
    assert str(next(levels).level) == "1000.00"
    assert next(ticks).endswith("102")


@pytest.mark.parametrize(("variant", "opening"), [("tr-eur", "1000.00"), ("pr-eur", "980.00")])
def test_a_member_has_its_synthetic_price_until_its_first_tick(tmp_path, variant, opening):
    today = actions(f"{DAY},A,dividend,4", f"{DAY},B,split,,2,1")
    result = small(
        tmp_path, ["09:00:00,C,7", "09:01:00,A,96", "09:01:00,B,25"], variant=variant, actions=today
    )
    assert {level for level, _ in result.at.values()} == {opening}


def test_a_parent_keeps_its_close_until_it_and_its_spin_off_have_both_traded(tmp_path):
    ticks = ["09:00:00,A,80", "09:01:00,C,41"]
    result = small(tmp_path, ticks, actions=actions(f"{DAY},A,spin_off,,1,2,,C"))
    assert (result.at["09:00:45"][0], result.at["09:01:00"][0]) == ("1000.00", "1002.50")  # 80 + 41 / 2


def test_the_closes_of_the_day_itself_are_not_read(tmp_path):
    assert (
        small(tmp_path, ["09:00:00,A,100"], closes={"A": [100, 9], "B": [50, 9]}).at["09:00:00"][0]
        == "1000.00"
    )


@pytest.mark.parametrize("id_", ["USD", "EUR/USD"])
def test_an_exchange_rate_moves_the_level(tmp_path, id_):
    result = small(tmp_path, ["09:00:00,B,50", f"09:01:00,{id_},1.01"], **IN_DOLLARS)
    assert (result.at["09:00:45"][0], result.at["09:01:00"][0]) == ("1000.00", "995.05")  # 500 + 500 / 1.01


@settings(max_examples=15)
@given(st.integers(1, 30000), st.integers(1, 30000), st.integers(5000, 15000), st.integers(0, 9))
def test_ticks_that_end_on_the_closes_end_on_the_close(tmp_path_factory, a, b, rate, dividend):
    folder, tables = tmp_path_factory.mktemp("day"), dict(IN_DOLLARS)
    tables["fx"] += f"\n{DAY},USD,{rate / 10000}"
    tables["actions"] = actions(f"{DAY},B,dividend,{dividend}.5")
    ticks = [f"09:00:00,A,{a / 100}", f"09:01:00,B,{b / 100}", f"09:02:00,USD,{rate / 10000}"]
    result = small(folder, ticks, closes={"A": [100, a / 100], "B": [50, b / 100]}, **tables)
    close = read_rows(calc(folder / "rule.yaml", folder / "data").csv("levels"), date=DAY, variant="tr-eur")
    assert result.at["09:02:00"][0] == close[0]["level"]


@pytest.mark.parametrize(
    ("formula", "price", "expected"),
    [
        ("K * sum(p * q * ff * c) / sum(p0 * q0) * Base", "100.001", "1000.01"),  # exactly 1000.005
        ("K * sum(p * q * ff * c) / sum(p0 * q0) * Base", "100.0009999999", "1000.00"),
        ("K * sum(p * p * q) / sum(p0 * p0 * q0) * Base", "110", "1140.00"),  # (121 + 50) / (100 + 50)
        ("K * (sum(p * q) / sum(p0 * q0) + 1) * Base / 2", "110", "1025.00"),
    ],
)
def test_the_formula_of_the_rule_decides_the_last_cent(tmp_path, formula, price, expected):
    result = small(tmp_path, [f"09:00:00,A,{price}"], SHORT + f"level: {{formula: {formula}}}")
    assert result.at["09:00:00"][0] == expected


def test_the_label_is_indicative_until_enough_members_have_traded(tmp_path):
    result = small(tmp_path, ["08:00:00,A,100", "09:01:00,B,50"], SHORT + "level: {opening: 100%}")
    assert [result.at[time][1] for time in ("09:00:00", "09:00:45", "09:01:00")] == ["I", "I", "A"]


def test_a_move_of_over_one_percent_is_unchecked_until_it_is_confirmed(tmp_path):
    result = small(tmp_path, ["09:00:00,A,102", "09:00:10,A,104.03", "09:00:20,small,confirm"])
    assert [(row["time"][11:19], row["level"], row["label"]) for row in result.rows[:4]] == [
        ("09:00:00", "1010.00", "A"),  # exactly 1%
        ("09:00:15", "1020.15", "U"),
        ("09:00:15", "1020.15", "A"),
        ("09:00:30", "1020.15", "A"),
    ]


def test_a_correction_is_published_at_once_and_is_the_new_reference(tmp_path):
    ticks = feed(DAY, "09:00:00,A,1000", "09:00:04,A,100.1") + ",small:tr-eur,correct\n,small,confirm\n"
    result = small(tmp_path, ticks)
    assert list(result.at.items())[:3] == [
        ("09:00:00", ("5500.00", "U")),
        ("09:00:04", ("1000.50", "A")),
        ("09:00:15", ("1000.50", "A")),
    ]
    assert "there is nothing to confirm" in result.stderr


def test_a_held_level_ignores_the_ticks(tmp_path):
    result = small(tmp_path, ["09:00:00,A,120"], SHORT + f"level: {{hold: date >= {DAY}}}")
    assert set(result.at.values()) == {("1000.00", "A")}


def test_a_member_that_leaves_on_the_day_has_left(tmp_path):
    rule = SHORT + "changes: {deletion: {after: [leaves ALL]}}"
    members = f"universe,id,from,to\nALL,A,2024-01-02,\nALL,B,2024-01-02,{DAYS[0]}"
    assert (
        small(tmp_path, ["09:00:00,A,100.5", "09:00:00,B,1"], rule, members=members).at["09:00:00"][0]
        == "1005.00"
    )


@pytest.mark.parametrize(
    ("day", "new_york", "berlin"),
    [
        ("2024-03-08", "-05:00", "15:30:00+01:00"),
        ("2024-03-12", "-04:00", "14:30:00+01:00"),  # America has summer time, and Europe not yet
        ("2024-04-02", "-04:00", "15:30:00+02:00"),
        ("2024-10-29", "-04:00", "14:30:00+01:00"),  # Europe has left it, and America not yet
        ("2024-11-05", "-05:00", "15:30:00+01:00"),
    ],
)
def test_new_york_opens_at_its_own_time_and_the_hours_keep_to_berlin(tmp_path, day, new_york, berlin):
    prices = "date,id,close\n2024-03-01,A,100\n2024-03-01,B,50"
    rule = write_rule(tmp_path, RULE + 'intraday: {every: 30 minutes, to: "22:00"}')
    ticks = feed(day, "09:30:00,A,100.2", "16:00:00,A,100.4", "16:30:00,A,100.6", offset=new_york)
    start = ("--start", "2024-03-01", "--level", 1000, "--variant", "tr-eur")
    rows = live(rule, market(tmp_path, {}, prices=prices), day, ticks, *start).rows
    assert (rows[0]["time"], rows[0]["level"]) == (f"{day}T{berlin}", "1001.00")
    in_time = berlin.startswith("14")  # only then is 16:30 in New York before 22:00 in Berlin
    assert (rows[-1]["time"], rows[-1]["level"]) == (
        f"{day}T22:00:00{berlin[8:]}",
        "1003.00" if in_time else "1002.00",
    )


GOOD = ["09:00:00,A,100.2", "09:00:40,B,50.1", "09:01:10,A,100.6"]
BAD = {
    "malformed": [
        "nonsense",
        f"{DAY}T09:00:41,A,90",
        *feed(DAY, *(f"09:00:41,A,{p}" for p in ("", "nan", "inf", "9_0", "90,5"))).split(),
        ",A,90",
        "x" * 5000,
        '\x00\udcff,",',
    ],
    "non-positive": feed(DAY, "09:00:41,A,0", "09:01:41,A,-3").split(),
    "unknown": feed(DAY, "09:01:41,Z,90", "09:00:41,other,confirm", "09:00:41,Z,suspend").split(),
    "late": [*feed(DAY, "08:59:59,A,90", "09:00:39,B,40").split(), f"{DAYS[0]}T17:00:00+01:00,A,90"],
    "early": [f"{DAYS[2]}T09:00:41+01:00,A,90"],
}


def test_bad_ticks_are_counted_and_change_nothing(tmp_path):
    lines = feed(DAY, *GOOD).split()
    text = "\n".join([*lines[:2], *(line for kind in BAD.values() for line in kind), lines[2]])
    result = small(tmp_path, text.encode(errors="surrogateescape"))
    assert (result.code, result.stdout) == (0, small(tmp_path, GOOD).stdout)
    assert "ticks left out: 19 (1 early, 3 late, 10 malformed, 2 non-positive, 3 unknown)." in result.stderr
    assert "ticks:3: malformed tick left out" in result.stderr


def test_a_feed_may_be_saved_by_a_spreadsheet(tmp_path):
    quoted = [
        '"' + line.replace(",", '", "') + '" ' for line in feed(DAY, *GOOD).replace("T", " ").splitlines()
    ]
    result = small(tmp_path, "\r\n".join(["\ufeffTime,ID,Price", "# synthetic", *quoted, "", ""]).encode())
    assert (result.stdout, result.stderr) == (small(tmp_path, GOOD).stdout, "")


@pytest.mark.parametrize(
    ("case", "words"),
    [
        ({"rule": "intraday: null"}, "small tr-eur: published at the close only"),
        ({"day": "2024-03-16"}, "closed on 2024-03-16"),
    ],
)
def test_a_day_with_nothing_to_publish_says_why(tmp_path, case, words):
    result = small(tmp_path, **{"ticks": GOOD} | case)
    assert (result.code, result.stdout) == (0, "")
    assert words in result.stderr


def test_the_day_must_lie_after_the_start(tmp_path):
    result = small(tmp_path, GOOD, day=DAYS[0])
    assert result.code == 2
    assert f"its first level is the close of {DAYS[0]}" in result.stderr


def test_closes_that_end_too_early_are_reported(tmp_path):
    assert (
        f"the prices end on {DAYS[0]}, before the last close of {DAY}"
        in small(tmp_path, GOOD, day=DAYS[2]).stderr
    )


def test_an_index_that_fails_does_not_stop_the_others(tmp_path):
    rules = [write_rule(tmp_path, RULE + SHORT), "shortdax"]
    result = live(rules, market(tmp_path, CLOSES), DAY, feed(DAY, *GOOD), "--variant", "tr-eur")
    assert (result.code, result.stdout) == (1, small(tmp_path, GOOD).stdout)
    assert "shortdax tr-eur: the series DAX has no value" in result.stderr


def test_the_wall_clock_publishes_for_a_quiet_feed(tmp_path, monkeypatch):
    """The clock stands at 09:00:20 until the feed is read, and then gains five seconds at each look."""
    start, steps, taken = instant_of(datetime.fromisoformat(f"{DAY}T09:00:20+01:00")), count(), []
    monkeypatch.setattr(clock, "wall_time", lambda: start + (next(steps) * 5 * SECOND if taken else 0))
    ticks = feed(DAY, "09:00:18,A,100.2", "09:01:00,A,90").splitlines()
    rule, data = write_rule(tmp_path, RULE + SHORT), market(tmp_path, CLOSES)
    levels = list(publish_live(rule, data, DAY, ticks, variant="tr-eur", wall_clock=True, warn=taken.append))
    assert [f"{each.time:%M:%S}" for each in levels] == [
        "00:30",
        "00:45",
        "01:00",
        "01:15",
        "01:30",
        "01:45",
        "02:00",
    ]
    assert {str(each.level) for each in levels} == {"1001.00"}
    assert "its time has not come yet" in taken[0].cause


def test_memory_does_not_grow_with_the_ticks(tmp_path):
    sizes = []

    def ticks():
        for n in range(12_000):
            if n % 4000 == 3999:
                gc.collect()
                sizes.append(tracemalloc.get_traced_memory()[0])
            id_ = ("A", "B", f"X{n}")[n % 3]
            yield f"{DAY}T09:{n // 240:02}:{n // 4 % 60:02}+01:00,{id_},{50 + n / 1000}"

    rule = write_rule(tmp_path, RULE + 'intraday: {to: "10:00"}')
    levels = publish_live(rule, market(tmp_path, CLOSES), DAY, ticks(), variant="tr-eur", warn=str)
    tracemalloc.start()
    try:
        deque(levels, maxlen=0)
    finally:
        tracemalloc.stop()
    assert sizes[2] - sizes[1] < 20_000  # five bytes a tick
