import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import pytest

from indexsmith import calc

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]

# Run by each worker as it starts, so that a test can count the markets that it builds.
NOTING_MARKETS = """
from indexsmith.market.market import Market

def noting(self, *arguments, build=Market.__init__):
    with open("markets.log", "a") as log:
        log.write("built\\n")
    build(self, *arguments)

if Market.__init__.__name__ != "noting":  # Dask loads this more than once
    Market.__init__ = noting
"""


@dataclass
class Family:
    rules: Path
    data: Path
    out: Path
    """The output of one process."""
    warnings: tuple


@pytest.fixture(scope="session")
def family(tmp_path_factory, repository):
    """Forty synthetic indices over one year, of which four follow others."""
    folder = tmp_path_factory.mktemp("family")
    for module, *arguments in [
        ("benchmarks.workload", folder / "data", "--names", "120", "--years", "1", "--dividends", "4"),
        ("benchmarks.family", folder / "rules", "--count", "40"),
    ]:
        subprocess.run([sys.executable, "-m", module, *arguments], cwd=repository, check=True)
    results = calc(folder / "rules", folder / "data", out=folder / "out")
    return Family(folder / "rules", folder / "data", folder / "out", results.warnings)


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.fixture(scope="session")
def until():
    return wait_until


class Cluster:
    """A real `dask scheduler` and its `dask worker`s, on loopback."""

    def __init__(self, folder):
        self.folder, self.workers, self._started = folder, {}, []

    def start(self):
        from distributed import Client

        file = self.folder / "scheduler.json"
        self.scheduler = self._dask(self.folder, "scheduler", "--port", "0", "--scheduler-file", file)
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        self.address = json.loads(file.read_text())["address"]
        self.client = Client(self.address, set_as_default=False)

    def staff(self, count, **environment):
        """Start or kill workers until there are `count`. Each has two threads, and a folder of its own."""
        while len(self.workers) > count:
            self.kill(next(reversed(self.workers)))
        while len(self.workers) < count:
            home = self.folder / f"worker-{len(self._started)}"
            home.mkdir()
            (home / "noting.py").write_text(NOTING_MARKETS)
            options = ["--no-nanny", "--nthreads", "2", "--preload", "noting.py", "--local-directory", home]
            self.workers[home] = self._dask(home, "worker", self.address, *options, **environment)
        wait_until(lambda: len(self.client.nthreads()) == count)

    def kill(self, home):
        process = self.workers.pop(home)
        process.kill()
        process.wait()
        wait_until(lambda: len(self.client.nthreads()) == len(self.workers))

    def markets_built(self):
        """By each worker, since the last time of asking."""
        logs = [home / "markets.log" for home in self.workers]
        counts = [log.read_text().count("built") if log.exists() else 0 for log in logs]
        for log in logs:
            log.unlink(missing_ok=True)
        return counts

    def stop(self):
        if hasattr(self, "client"):
            self.client.close()
        for process in self._started:
            process.kill()
            process.wait()

    def _dask(self, home, *arguments, **environment):
        with (home / "dask.log").open("w") as log:
            command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
            process = subprocess.Popen(command, cwd=home, env=os.environ | environment, stderr=log)
        self._started.append(process)
        return process


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    cluster = Cluster(tmp_path_factory.mktemp("cluster"))
    try:
        cluster.start()
        yield cluster
    finally:
        cluster.stop()
