"""`--jobs`, with forks and with new processes."""

import multiprocessing
import shutil
import subprocess
import sys

import psutil
import pytest

from indexsmith import TryLater, UsageError, calc
from indexsmith.api.production import export, run, verify
from support.running import indexsmith


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def command(*arguments):
    """In a process of its own, which has one thread and so may fork."""
    script = "from indexsmith.cli import main; main()"
    return subprocess.run([sys.executable, "-c", script, *arguments], capture_output=True, text=True)


@pytest.fixture
def no_forks(monkeypatch):
    monkeypatch.setattr("indexsmith.batch.processes._can_fork", lambda: False)


def test_calc_and_run_are_the_same_in_forks(family, tmp_path):
    given, store = [family.rules, "--data", family.data, "--jobs", "2"], tmp_path / "store.db"
    assert command("calc", *given, "--out", tmp_path / "calc").returncode == 0
    for day in ("2000-12-28", "2000-12-29"):
        assert command("run", *given, "--store", store, "--date", day).returncode == 0
    export(store, out=tmp_path / "run")
    assert files(tmp_path / "calc") == files(tmp_path / "run") == files(family.out)


def test_run_is_the_same_in_new_processes(family, tmp_path, no_forks):
    run(family.rules, family.data, tmp_path / "store.db", "2000-12-29", jobs=2).check()
    export(tmp_path / "store.db", out=tmp_path / "out")
    assert files(tmp_path / "out") == files(family.out)
    verify(tmp_path / "store.db")  # in this process, so the store has all that the workers read
    assert not multiprocessing.active_children()


def test_a_fault_in_the_data_arrives_as_in_one_process(family, tmp_path):
    data = shutil.copytree(family.data, tmp_path / "data")
    (data / "reference.parquet").write_text("not Parquet")
    arguments = ["calc", family.rules, "--data", data, "--out", tmp_path / "out"]
    alone, spread = indexsmith(*arguments), command(*arguments, "--jobs", "2")
    assert (spread.returncode, spread.stderr) == (1, alone.stderr)
    assert "cannot be read as Parquet" in spread.stderr


def test_dead_workers_end_the_calculation(family, tmp_path, no_forks):
    def kill(*_):
        for process in multiprocessing.active_children():
            process.kill()

    with pytest.raises(TryLater, match="ended unexpectedly"):
        calc(family.rules, family.data, out=tmp_path / "out", jobs=2, progress=kill)
    assert not (tmp_path / "out").exists()


def test_workers_end_with_a_killed_parent(family, until):
    script = """if True:
        import sys, indexsmith
        indexsmith.calc(*sys.argv[1:], jobs=2, progress=lambda *_: (print(flush=True), input()))
    """

    def has_ended(worker):
        try:
            return worker.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    arguments = [sys.executable, "-c", script, family.rules, family.data]
    with subprocess.Popen(arguments, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as parent:
        parent.stdout.readline()
        workers = psutil.Process(parent.pid).children()
        parent.kill()
    assert len(workers) >= 2
    until(lambda: all(map(has_ended, workers)))


def test_no_jobs(family):
    with pytest.raises(UsageError, match="--jobs 1 or more"):
        calc(family.rules, family.data, jobs=0)
