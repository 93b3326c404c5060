"""The synthetic market and its results, made once for a whole test run. No test may change their files."""

import fcntl
import os
import subprocess
import sys

import pytest

from indexsmith.demo.folder import write_market
from indexsmith.demo.world import simulate


def _once(factory, name, make):
    """A folder that `make` fills, shared by the processes of a parallel run."""
    base = factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / name
    with folder.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not folder.with_suffix(".done").exists():
            make(folder)
            folder.with_suffix(".done").touch()
    return folder


@pytest.fixture(scope="session")
def demo_world():
    return simulate()


@pytest.fixture(scope="session")
def demo_data(tmp_path_factory):
    """The demo's data folder alone, which is quick to make."""
    return _once(tmp_path_factory, "demo-data", lambda folder: write_market(simulate(), folder))


def _run_demo(folder):
    command = [sys.executable, "-X", "utf8", "-m", "indexsmith", "demo", folder, "--ticks"]
    done = subprocess.run(command, capture_output=True, check=False)
    assert done.returncode == 0, done.stderr.decode()
    (folder / "stdout.txt").write_bytes(done.stdout)
    (folder / "stderr.txt").write_bytes(done.stderr)


@pytest.fixture(scope="session")
def demo_folder(tmp_path_factory):
    """`data`, `out`, `site` and `ticks.csv` of `indexsmith demo --ticks`, `stdout.txt` and `stderr.txt`."""
    return _once(tmp_path_factory, "demo", _run_demo)
