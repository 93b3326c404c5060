"""Feeds in any separator and encoding, out of order, or unreadable. All data is synthetic."""

from io import BytesIO

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from indexsmith.live.streams import decoded_lines
from support.live import feed, live
from support.running import write_rule
from support.small import DAYS, RULE, market

DAY = DAYS[1]
TICKS = [("09:00:00", "A", "100.2"), ("09:00:01", "B", "50.1"), ("09:00:02", "A", "100.4")]
TICKS += [("09:00:20", "A", "100.125"), ("09:00:21", "A", "100.625")]
# The index holds 5 of A and 10 of B.
LEVELS = ["1001.00", "1003.00", "1004.13", "1004.13", "1004.13"]


def small(folder, ticks, *more):
    rule = write_rule(folder, RULE + 'intraday: {to: "09:01"}')
    return live(rule, market(folder, {"A": [100], "B": [50]}), DAY, ticks, "--variant", "tr-eur", *more)


def written(delimiter=",", mark=".", header=("time", "id", "price"), end="\n"):
    rows = [{"time": f"{DAY}T{t}+01:00", "id": id_, "price": p.replace(".", mark)} for t, id_, p in TICKS]
    lines = [header, *([row.get(name, "Börse") for name in header] for row in rows)]
    return "".join(delimiter.join(cells) + end for cells in lines)


@pytest.mark.parametrize(
    "ticks",
    [
        written(";"),
        written(";", ","),
        written(";", ",").split("\n", 1)[1],
        "sep=;\r\n" + written(";", ",", end=";;\r\n"),
        written("\t", ",").encode("utf-16"),
        written("\t").encode("utf-16-be"),
        written("|", end="\r").encode("utf-32"),
        written(header=("id", "venue", "price", "time")).encode("cp1252"),
        written(end="\r\n").encode("utf-8-sig"),
    ],
    ids=range(9),
)
def test_a_feed_may_be_written_in_any_way_that_a_table_may(tmp_path, ticks):
    result = small(tmp_path, ticks)
    assert ([row["level"] for row in result.rows], result.stderr) == (LEVELS, "")


def test_a_price_that_reads_both_ways_waits_for_the_decimal_mark(tmp_path):
    ticks = f"{DAY}T09:00:00+01:00;B;50\n{DAY}T09:00:00+01:00;A;100.200\n"
    result = small(tmp_path, ticks)
    assert (result.rows[-1]["level"], "--decimal" in result.stderr) == ("1000.00", True)
    assert small(tmp_path, ticks, "--decimal", "point").rows[-1]["level"] == "1001.00"


def test_a_price_with_the_other_decimal_mark_is_left_out(tmp_path):
    result = small(tmp_path, f"{DAY}T09:00:00+01:00;A;100,2\n{DAY}T09:00:00+01:00;A;100.4\n")
    assert result.rows[-1]["level"] == "1001.00"
    assert "not a number with a decimal comma" in result.stderr


@settings(max_examples=50)
@given(
    st.lists(st.text("aÄ€,; 1", max_size=6).map("time;id;".__add__), min_size=1, max_size=5),
    st.sampled_from(["utf-8", "utf-16", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.integers(1, 9),
)
def test_the_lines_do_not_depend_on_how_the_bytes_arrive(lines, encoding, end, size):
    lines = [line.replace("Ä€", "") for line in lines]  # whose bytes in Windows-1252 are also UTF-8
    stream = BytesIO("".join(line + end for line in lines).encode(encoding))
    assert [line.lstrip("\ufeff") for line in decoded_lines(lambda most: stream.read(size))] == lines


@pytest.mark.parametrize(
    ("ticks", "code", "words"),
    [
        ("", 75, "no tick of"),
        ("time,id,price\n", 75, "no tick of"),
        ("<html>Service unavailable</html>\n", 1, "no line of the feed could be read"),
        (feed(DAYS[0], "09:00:00,A,100"), 1, "no line of the feed could be read"),
        (feed(DAY, "09:00:00,Z,100"), 1, "no line of the feed could be read"),
    ],
)
def test_a_feed_without_a_readable_tick_fails(tmp_path, ticks, code, words):
    result = small(tmp_path, ticks)
    assert (result.code, result.stdout) == (code, "")
    assert words in result.stderr


def test_a_tick_behind_a_younger_one_counts_from_the_next_level(tmp_path):
    result = small(tmp_path, feed(DAY, "09:00:00,A,100", "09:00:15.04,B,50", "09:00:14.99,A,101"))
    assert (result.at["09:00:15"][0], result.at["09:00:30"][0]) == ("1000.00", "1005.00")
    assert "ticks:3: a tick has come after its interval" in result.stderr


def test_a_tick_that_misses_the_last_level_is_reported(tmp_path):
    result = small(tmp_path, feed(DAY, "09:00:00,A,100", "09:01:00.04,B,50", "09:00:59.99,A,101"))
    assert "too late for the day's last level of small tr-eur" in result.stderr


@settings(max_examples=15)
@given(st.permutations([f"{time},{id_},{price}" for time, id_, price in TICKS]))
def test_ticks_in_any_order_end_on_the_same_level(tmp_path_factory, ticks):
    assert small(tmp_path_factory.mktemp("order"), feed(DAY, *ticks)).rows[-1]["level"] == LEVELS[-1]
