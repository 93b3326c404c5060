"""Published and independently calculated levels, from data as users have it."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from support.running import indexsmith, read_rows
from support.saving import WAYS, save_folder

MANUAL = Path(__file__).resolve().parents[2] / "docs/how-to/import.md"


def levels(rows, column="level"):
    return {row["date"]: row[column] for row in rows}


@pytest.mark.parametrize("way", WAYS)
def test_every_way_of_saving_gives_the_published_levels(shared, tmp_path, way):
    source = shared / "data" / "dax-2012-2015"
    data = save_folder(source / "data", tmp_path / "data", way)
    start = ["--variant", "tr-eur", "--start", "2012-12-21", "--level", "7636.23"]
    done = indexsmith("calc", "dax", "--data", data, "--out", tmp_path / "out", *start)
    assert (done.exit_code, done.stderr) == (0, "")
    published = levels(read_rows(source / "expected" / "levels.csv"), "tr-eur")
    assert len(published) == 625
    assert levels(read_rows(tmp_path / "out" / "levels.csv")) == published


def test_the_manuals_three_commands(shared, tmp_path, monkeypatch):
    vendor = shared / "data" / "vendor-files"
    shutil.copy(vendor / "yahoo_dax_1988_2022.csv", tmp_path / "dax.csv")
    shutil.copy(vendor / "eonia_1999_2019.csv", tmp_path / "eonia.csv")
    monkeypatch.chdir(tmp_path)
    commands = re.search(r"(?s)```sh\n(.*?)```", MANUAL.read_text("utf-8"))[1].splitlines()
    assert len(commands) == 3
    for command in commands:
        done = indexsmith(*shlex.split(command)[1:])
        assert done.exit_code == 0, done.stderr

    found = levels(read_rows(tmp_path / "out" / "levels.csv"))
    expected = read_rows(shared / "data" / "dax-and-rates" / "expected" / "levels.csv", index="shortdax")
    complete = [row for row in expected if row["date"] <= "2011-09-30"]  # the download then misses a day
    assert len(complete) > 1200
    assert levels(complete).items() <= found.items()
