"""Kills, full disks and concurrent runs, with real processes and SQLite's own limits."""

import signal
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from indexsmith.api.production import export, verify
from support.desk import files

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")

DAY = "2021-03-29"

KILLED_AT = """
import os, signal, sqlite3, sys
connect, wanted = sqlite3.connect, sys.argv.pop(1)

def connecting(*given, **named):
    connection = connect(*given, **named)
    connection.execute("PRAGMA cache_size = 1")  # so that pages reach the file before the commit
    connection.set_trace_callback(lambda text: wanted in text and os.kill(os.getpid(), signal.SIGKILL))
    return connection

sqlite3.connect = connecting
"""

FILES_UP_TO = """
import resource, sys
size = int(sys.argv.pop(1))
resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))
"""


def launch(desk, prelude="", *first):
    code = f"{prelude}\nfrom indexsmith.cli import main\nmain()"
    arguments = [sys.executable, "-B", "-c", code, *first, "run", *desk.arguments(), "--date", DAY]
    return subprocess.Popen(
        list(map(str, arguments)), stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    )


def assert_recovers(desk, before):
    verify(desk.store)
    assert files(export(desk.store)) == before
    desk.publish(DAY)
    desk.assert_as_calculated(DAY)


@pytest.mark.parametrize("statement", ["INSERT INTO states", "DELETE FROM parts", "COMMIT"])
def test_a_killed_run(desk, statement):
    desk.publish("2021-03-10")
    before, content = files(export(desk.store)), desk.store.read_bytes()
    process = launch(desk, KILLED_AT, statement)
    process.communicate()
    assert process.returncode == -signal.SIGKILL
    assert desk.store.read_bytes() != content
    assert_recovers(desk, before)


@pytest.mark.parametrize("statement", ["CREATE TABLE states", "COMMIT"])
def test_a_first_run_that_is_killed(desk, statement):
    process = launch(desk, KILLED_AT, statement)
    process.communicate()
    assert process.returncode == -signal.SIGKILL
    assert not desk.store.exists() or verify(desk.store).series == 0
    desk.publish(DAY)
    desk.assert_as_calculated(DAY)


def test_a_file_that_may_not_grow(desk):
    desk.publish("2021-03-02")
    before = files(export(desk.store))
    process = launch(desk, FILES_UP_TO, desk.store.stat().st_size)
    errors = process.communicate()[1]
    assert (process.returncode, "free space" in errors, "Traceback" in errors) == (1, True, False)
    assert_recovers(desk, before)


def test_a_full_disk(desk, monkeypatch):
    desk.publish("2021-03-02")
    before, connect = files(export(desk.store)), sqlite3.connect

    def limited(*given, **named):
        connection = connect(*given, **named)
        connection.execute("PRAGMA max_page_count = 1")  # which SQLite raises to the present size
        return connection

    with monkeypatch.context() as patch:
        patch.setattr(sqlite3, "connect", limited)
        result = desk.run(DAY)
    assert (result.exit_code, "disk is full" in result.stderr) == (1, True)
    assert_recovers(desk, before)


def test_runs_at_once_publish_each_day_once(desk):
    arguments = desk.arguments()
    desk.arguments = lambda only=None: arguments  # the data is not written again under a run
    processes = [launch(desk) for _ in range(3)]
    outputs = [process.communicate() for process in processes]
    assert {process.returncode for process in processes} <= {0, 75}, outputs
    assert desk.sql("SELECT count(*) FROM runs") == [(1,)]
    desk.assert_as_calculated(DAY)


@pytest.mark.parametrize("lock", ["BEGIN IMMEDIATE", "BEGIN EXCLUSIVE", "BEGIN; SELECT * FROM runs"])
def test_a_store_that_is_held(desk, lock):
    desk.publish("2021-03-02")
    before = files(export(desk.store))
    with closing(sqlite3.connect(desk.store, isolation_level=None)) as other:
        for statement in lock.split(";"):
            other.execute(statement).fetchall()
        result = desk.run(DAY, "--wait", "0.05")
    assert result.exit_code == 75
    assert "another process holds the store" in result.summary["errors"][0]
    assert_recovers(desk, before)
