"""The synthetic market and its results, made once for a whole test run. No test may change their files."""

import fcntl
import os

import pytest

from indexsmith.api.demo import run_demo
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


@pytest.fixture(scope="session")
def demo_folder(tmp_path_factory):
    """All that `indexsmith demo --ticks` writes: `data`, `out`, `site` and `ticks.csv`."""
    return _once(tmp_path_factory, "demo", lambda folder: run_demo(folder, ticks=True))
