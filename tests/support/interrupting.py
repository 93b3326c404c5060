"""Kills `run`, `approve` and `restate` at random moments, or lets the disk fill up under them.

python -m support.interrupting FOLDER KILLS

Each command runs in a fork of this process, which has imported everything already. Afterwards the store must
be as it was, or as the whole command leaves it. It prints how often each happened, as JSON.
"""

import json
import os
import random
import resource
import signal
import sqlite3
import sys
import time
from collections import Counter
from contextlib import closing
from pathlib import Path

from indexsmith import DataError, approve, restate, run, verify
from indexsmith.publication import open_store
from support.desk import Desk

DAY = "2021-03-11"
VERIFIED_EVERY = 10


def contents(store):
    """Every row of the store but the times of its runs. Indexsmith opens it first, to undo any half write."""
    if not store.exists():
        return None
    with open_store(store) as opened:
        assert opened.database.value("PRAGMA integrity_check") == "ok"
    with closing(sqlite3.connect(store)) as connection:
        names = [
            name for (name,) in connection.execute("SELECT name FROM sqlite_master WHERE type = 'table'")
        ]
        tables = {name: connection.execute(f"SELECT * FROM {name}").fetchall() for name in names}
    return tables | {"runs": [row[2:] for row in tables["runs"]]} if tables["runs"] else None


def commands(folder):
    """Each command with the store's file before it, and the store's contents before and after it."""
    desk = Desk(folder)
    desk.row("prices", date=DAY, id="A")["close"] = "25"
    desk.deliver()
    first_data = desk.data.rename(folder / "first")
    desk.row("actions", id="A")["amount"] = "1.75"
    desk.deliver()
    steps = [
        ("run", lambda: run(desk.rules, first_data, desk.store, "2021-03-05")),
        ("run", lambda: run(desk.rules, first_data, desk.store, "2021-03-16")),
        ("approve", lambda: approve("six", desk.store, DAY, "operations", "It is a test", to="2021-03-12")),
        ("run", lambda: run(desk.rules, first_data, desk.store, "2021-03-22")),
        ("restate", lambda: restate(desk.rules, desk.data, desk.store, "2021-03-10", "It is a test")),
    ]
    prepared = {}
    for name, command in steps:
        file, before = desk.store.read_bytes() if desk.store.exists() else None, contents(desk.store)
        command()
        assert contents(desk.store) != before
        prepared.setdefault(name, []).append((command, file, before, contents(desk.store)))
    return desk.store, prepared


def put_back(store, file):
    for path in store.parent.glob(f"*{store.name}*"):
        path.unlink()
    if file:
        store.write_bytes(file)


def in_fork(command, prepare):
    """The exit code: 0 if it ends well, 1 after a clear error, and 9 if it is killed."""
    if not (child := os.fork()):
        code = 2
        try:
            prepare()
            command()
            code = 0
        except (DataError, OSError):
            code = 1
        finally:
            os._exit(code)
    return abs(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))


def kill_after(seconds, from_first_write):
    """Most of a command's time passes before it writes, so half of the kills are timed from then."""

    def start_timer():
        signal.signal(signal.SIGALRM, signal.SIG_DFL)  # which ends the process at once, even inside SQLite
        signal.setitimer(signal.ITIMER_REAL, max(seconds, 1e-6))

    return on_first_write(start_timer) if from_first_write else start_timer()


def on_first_write(action):
    connect, waiting = sqlite3.connect, [action]

    def connecting(*given, **named):
        connection = connect(*given, **named)
        connection.execute("PRAGMA cache_size = 2")  # so that pages reach the file before the commit
        connection.set_trace_callback(lambda text: "INSERT INTO runs" in text and waiting and waiting.pop()())
        return connection

    sqlite3.connect = connecting


def durations(store, command, file):
    """The seconds that a command takes in a fork: in all, and from its first write."""
    put_back(store, file)
    mark, start = store.with_name("mark"), time.monotonic()
    assert in_fork(command, lambda: on_first_write(lambda: mark.write_text(str(time.monotonic())))) == 0
    end = time.monotonic()
    return end - start, end - float(mark.read_text())


def main(folder, kills):
    rng, counts, timings = random.Random(1), Counter(), {}
    store, prepared = commands(folder)

    def interrupt(name, case, how, prepare):
        command, file, before, after = case
        put_back(store, file)
        code = in_fork(command, prepare)
        half_written = store.with_name(f"{store.name}-journal").exists()
        found = contents(store)
        assert found == after if code == 0 else found in (before, after), (name, how, code)
        assert code in (0, signal.SIGALRM if how == "killed" else 1), (name, how, code)
        if code:
            counts[how] += 1
            counts[f"{name} {how}"] += 1
            counts[f"{how} with a write under way"] += half_written
            if counts[how] % VERIFIED_EVERY == 1:
                command()
                assert contents(store) == after
                verify(store)

    while counts["killed"] < kills:
        name = min(prepared, key=lambda each: counts[f"{each} killed"])
        case, late = rng.choice(prepared[name]), rng.random() < 0.5
        if case[0] not in timings:
            timings[case[0]] = durations(store, *case[:2])
        seconds = rng.uniform(0, timings[case[0]][late])
        interrupt(name, case, "killed", lambda seconds=seconds, late=late: kill_after(seconds, late))
    while counts["out of space"] < max(kills // 5, len(prepared)):
        name = min(prepared, key=lambda each: counts[f"{each} out of space"])
        case = rng.choice(prepared[name])
        size = rng.randrange(len(case[1] or b"") + 100_000)
        limit = (resource.RLIMIT_FSIZE, (size, size))
        interrupt(name, case, "out of space", lambda limit=limit: resource.setrlimit(*limit))
    print(json.dumps(counts, sort_keys=True))


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
