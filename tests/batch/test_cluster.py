"""`--scheduler`, with a real scheduler and real workers."""

import shutil
import socket
import subprocess
import sys

import pytest

from indexsmith import TryLater, UsageError, calc
from indexsmith.api.production import export, run, verify
from support.running import indexsmith, write_rule


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def once(action):
    """A progress function that acts when the first series is done, and the list of what it was told."""
    calls = []

    def progress(done, total):
        if done and not calls:
            calls.append((done, total))
            action()

    return progress, calls


def markets_held(cluster):
    def on_workers(dask_worker):
        return list(dask_worker.plugins)

    def on_scheduler(dask_scheduler):
        return [*dask_scheduler.plugins, *dask_scheduler.worker_plugins]

    places = [cluster.client.run_on_scheduler(on_scheduler), *cluster.client.run(on_workers).values()]
    return [name for names in places for name in names if name.startswith("indexsmith")]


def test_calc_is_the_same_and_each_worker_builds_the_market_once(
    cluster, family, tmp_path, monkeypatch, until
):
    cluster.staff(2)
    cluster.markets_built()
    monkeypatch.chdir(family.data.parent)  # the workers run elsewhere, so these paths mean nothing to them
    results = calc("rules", "data", out=tmp_path, scheduler=cluster.address)
    assert files(tmp_path) == files(family.out)
    assert results.warnings == family.warnings
    assert cluster.markets_built() == [1, 1]
    until(lambda: not markets_held(cluster))


def test_a_fault_arrives_as_in_one_process(cluster, family, tmp_path):
    cluster.staff(2)
    rules = shutil.copytree(family.rules, tmp_path / "rules")
    parent = rules / "synthetic-0008.yaml"
    parent.write_text(parent.read_text().replace("take: ", "take: 2 #"))
    arguments = ["calc", rules / "synthetic-0009.yaml", rules / "synthetic-0001.yaml"]
    arguments += ["--data", family.data, "--out", tmp_path / "out"]
    alone, spread = indexsmith(*arguments), indexsmith(*arguments, "--scheduler", cluster.address)
    assert (spread.exit_code, spread.stderr) == (1, alone.stderr)
    assert "cannot be met" in spread.stderr
    assert "which failed" in spread.stderr
    assert not (tmp_path / "out").exists()


def test_a_calendar_beside_the_rules_goes_along(cluster, family, tmp_path, monkeypatch, repository):
    cluster.staff(2)
    monkeypatch.chdir(tmp_path)
    xetra = (repository / "calendars/xetra.yaml").read_text()
    write_rule(tmp_path, xetra.replace("day: 1 may", "day: 2 may").replace("id: xetra", "id: own"), "own")
    write_rule(tmp_path, "{id: mine, name: Mine, extends: capped-all-share, calendar: own.yaml}")
    levels = calc("rule.yaml", family.data, scheduler=cluster.address).csv("levels")
    assert "2000-05-02" not in levels
    assert levels == calc("rule.yaml", family.data).csv("levels")


def test_a_killed_command_leaves_no_market_behind(cluster, family, until):
    cluster.staff(2)
    script = """if True:
        import sys, indexsmith
        rules, data, address = sys.argv[1:]
        indexsmith.calc(rules, data, scheduler=address, progress=lambda *_: (print(flush=True), input()))
    """
    command = [sys.executable, "-c", script, family.rules, family.data, cluster.address]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        held = markets_held(cluster)
        process.kill()
    assert held
    until(lambda: not markets_held(cluster))


def test_run_is_the_same_when_a_worker_is_killed_midway(cluster, family, tmp_path):
    cluster.staff(2)
    store = tmp_path / "store.db"
    run(family.rules, family.data, store, "2000-03-16", scheduler=cluster.address).check()
    progress, calls = once(lambda: cluster.kill(next(iter(cluster.workers))))
    run(family.rules, family.data, store, "2000-12-29", scheduler=cluster.address, progress=progress).check()
    assert calls == [(1, 40)]
    export(store, out=tmp_path / "out")
    assert files(tmp_path / "out") == files(family.out)
    verify(store)  # in this process, so the store has all that the workers read


def test_calc_is_the_same_when_every_worker_is_killed_and_a_new_one_joins(cluster, family, tmp_path):
    cluster.staff(2)
    data = shutil.copytree(family.data, tmp_path / "data")
    progress, calls = once(lambda: (shutil.rmtree(data), cluster.staff(0), cluster.staff(1)))
    calc(family.rules, data, out=tmp_path / "out", scheduler=cluster.address, progress=progress)
    assert calls == [(1, 40)]
    assert files(tmp_path / "out") == files(family.out)
    assert cluster.markets_built() == [1]


def test_no_workers_midway_or_at_the_start(cluster, family, monkeypatch):
    cluster.staff(1)
    monkeypatch.setattr("indexsmith.batch.cluster._WORKER_SECONDS", 0.2)
    monkeypatch.setattr("indexsmith.batch.cluster._CHECK_SECONDS", 0.2)
    for progress in (once(lambda: cluster.staff(0))[0], None):
        with pytest.raises(TryLater, match=r"has had no worker[^$]*dask worker tcp://127"):
            calc(family.rules, family.data, scheduler=cluster.address, progress=progress)


def test_another_version_is_refused_on_a_worker_that_joins_or_is_there(cluster, family, tmp_path):
    cluster.staff(1)
    (tmp_path / "indexsmith-0.1.dist-info").mkdir()
    (tmp_path / "indexsmith-0.1.dist-info/METADATA").write_text("Name: indexsmith\nVersion: 0.1\n")
    for progress in (once(lambda: (cluster.staff(0), cluster.staff(1, PYTHONPATH=str(tmp_path))))[0], None):
        with pytest.raises(UsageError, match=r"the worker tcp://\S+ has indexsmith 0\.1 in place of"):
            calc(family.rules, family.data, scheduler=cluster.address, progress=progress)
    cluster.staff(0)


def test_a_scheduler_that_does_not_answer(family, tmp_path, monkeypatch):
    monkeypatch.setattr("indexsmith.batch.cluster._SCHEDULER_SECONDS", 0.3)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        result = indexsmith(
            "calc", family.rules, "--data", family.data, "--out", tmp_path, "--scheduler", address
        )
    assert result.exit_code == 75
    assert f"no scheduler answers at {address}" in result.stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--scheduler", "tcp://127.0.0.1:port"], "tcp://HOST:PORT"),
        (["--scheduler", "tcp://127.0.0.1:port", "--jobs", "2"], "do not go together"),
    ],
)
def test_wrong_usage(family, tmp_path, options, message):
    result = indexsmith("calc", "capped-all-share", "--data", family.data, "--out", tmp_path, *options)
    assert result.exit_code == 2
    assert message in result.stderr


def test_without_the_extra(family, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(UsageError, match=r"indexsmith\[cluster\]"):
        calc("capped-all-share", family.data, scheduler="tcp://127.0.0.1:port")


def test_the_scheduler_dies_midway(cluster, family, tmp_path, monkeypatch):
    """The last test, since it ends the cluster."""
    cluster.staff(1)
    monkeypatch.setattr("indexsmith.batch.cluster._SCHEDULER_SECONDS", 3)
    progress, _ = once(lambda: (cluster.client.close(), cluster.scheduler.kill()))
    with pytest.raises(TryLater, match="was lost"):
        calc(family.rules, family.data, out=tmp_path / "out", scheduler=cluster.address, progress=progress)
    assert not (tmp_path / "out").exists()
