"""Ticks that end on a real day's closes end on the level that Deutsche Börse published."""

import random

import pytest

from support.live import feed, live
from support.running import read_rows, write_tables


@pytest.mark.parametrize(
    ("day", "offset"),
    [
        ("2013-03-18", "+01:00"),  # the first day after a chaining
        ("2013-04-24", "+02:00"),  # a reverse split
        ("2013-05-08", "+02:00"),  # dividends
        ("2013-07-08", "+02:00"),  # a spin-off
        ("2014-06-06", "+02:00"),  # a rights issue
    ],
)
def test_the_last_level_is_the_published_close(shared, tmp_path, day, offset):
    source = shared / "data/dax-2012-2015"
    tables = {path.stem: read_rows(path) for path in (source / "data").glob("*.csv")}
    closes = [row for row in tables["prices"] if row["date"] == day]
    assert day == "2013-03-18" or any(row["ex_date"] == day for row in tables["actions"])
    tables["prices"] = [row for row in tables["prices"] if row["date"] < day]
    published = {row["date"]: row for row in read_rows(source / "expected/levels.csv")}
    chance = random.Random(day)
    ticks = [
        f"{hour:02}:00:00,{row['id']},{float(row['close']) * chance.uniform(0.995, 1.005):.2f}"
        for hour in range(9, 18)
        for row in closes
    ]
    ticks += [f"17:35:00,{row['id']},{row['close']}" for row in closes]
    starts = [
        word
        for variant in ("tr-eur", "pr-eur")
        for word in ("--start-of", f"dax:{variant}", "2012-12-21", published["2012-12-21"][variant])
    ]
    result = live("dax", write_tables(tmp_path, **tables), day, feed(day, *ticks, offset=offset), *starts)
    assert (result.code, result.stderr) == (0, "")
    seconds = range(9 * 3600, 17 * 3600 + 45 * 60 + 1, 15)
    times = [f"{day}T{s // 3600:02}:{s // 60 % 60:02}:{s % 60:02}{offset}" for s in seconds]
    for variant in ("tr-eur", "pr-eur"):
        rows = [row for row in result.rows if row["variant"] == variant]
        assert [row["time"] for row in rows] == times
        assert (rows[-1]["level"], rows[-1]["label"]) == (published[day][variant], "A")
