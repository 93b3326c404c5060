"""A deployment of release 1.0.0: its store, its rule files and its synthetic data.

The store ends in mid-quarter, after a dividend and a split. It has a basket with adjustment factors, a
divisor index, three derived indices and a restatement.
"""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from indexsmith import export, run, verify
from indexsmith.calculation.figures import calculate
from indexsmith.days import to_day
from indexsmith.explanation.source import open_source
from indexsmith.publication import open_store
from support.desk import restore
from support.running import indexsmith, read_rows

RELEASED = Path(__file__).parent / "stores/1.0.0"


@pytest.fixture
def deployment(tmp_path, monkeypatch):
    shutil.copytree(RELEASED, tmp_path, dirs_exist_ok=True)
    restore(RELEASED / "store.sql", tmp_path / "store.db")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_reading_commands_work_and_change_nothing(deployment):
    content = Path("store.db").read_bytes()
    assert verify("store.db").restatements == 1
    assert len(export("store.db").levels) == 7 * 12
    for index in ("six", "broad", "double", "points"):
        result = indexsmith("explain", index, "--store", "store.db", "--date", "2021-03-15")
        assert (result.exit_code, result.stderr) == (0, "")
    assert Path("store.db").read_bytes() == content


def test_its_states_lead_to_the_levels_of_that_release(deployment):
    """`run` calculates from the start after an upgrade, but `live` and `forecast` go on from a state."""
    levels, last = {}, to_day("2021-04-01")
    with open_source(None, "data", "store.db", None, None, None) as source:
        for job in source.jobs:
            state = source.state_before(job, last)
            figures = calculate(job, source.market(job), last, state, levels)
            expected = read_rows(RELEASED / "levels.csv", index=job.key[0], variant=job.key[1])
            assert state["day"] == "2021-03-16"
            assert figures.levels.values.tolist() == [float(row["level"]) for row in expected[12:]]
            levels[job.key] = figures.levels


def test_it_goes_on_day_by_day_and_verifies(deployment):
    for day in ("2021-03-17", "2021-03-19", "2021-03-22", "2021-04-01"):
        run("rules", "data", "store.db", day).check()
    assert export("store.db").csv("levels") == (RELEASED / "levels.csv").read_text()
    assert verify("store.db").levels == 7 * 24
    with open_store("store.db") as store:
        assert [each.reason for each in store.restatements()][:1] == ["The dividend of A was 1.25"]


def test_the_old_name_of_the_revisions_can_still_be_queried(deployment):
    query = "SELECT * FROM editions ORDER BY series, opened"
    before = sql(query)
    run("rules", "data", "store.db", "2021-03-16").check()
    assert sql("PRAGMA user_version") == [(2,)]
    assert [(*row[:3], *row[5:]) for row in sql(query)] == [(*row[:3], *row[5:]) for row in before]


def test_a_figure_that_the_earlier_release_calculated_otherwise(deployment):
    """An altered level stands in for a fault of that release."""
    broad = "series IN (SELECT id FROM series WHERE name = 'broad')"
    sql(f"UPDATE levels SET level = '999.99' WHERE date = '2021-03-15' AND {broad}")
    command = "indexsmith restate rules/broad.yaml --from 2021-03-15 --reason TEXT"
    place = ["--data", "data", "--store", "store.db"]

    verified = indexsmith("verify", "--store", "store.db")
    continued = indexsmith("run", "rules", *place, "--date", "2021-03-17")
    for result in (verified, continued):
        assert result.exit_code == 1
        assert "calculated by release 1.0.0" in result.stderr
        assert command in result.stderr
    assert "six tr-eur: 1 day published" in continued.stdout

    assert indexsmith(*command.split()[1:], *place).exit_code == 0
    verified = indexsmith("verify", "--store", "store.db")
    assert verified.exit_code == 0
    assert "999.99" in verified.stderr
    run("rules", "data", "store.db", "2021-04-01").check()
    assert export("store.db").csv("levels") == (RELEASED / "levels.csv").read_text()


def sql(statement):
    with closing(sqlite3.connect("store.db")) as connection, connection:
        return connection.execute(statement).fetchall()
