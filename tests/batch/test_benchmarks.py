"""The benchmarks' own checks, and the one target that is counted and not timed."""

import json
import subprocess
import sys

import pytest

from indexsmith import calc, list_series
from support.running import read_rows


@pytest.fixture
def benchmark(repository):
    def run(name, *arguments):
        command = [sys.executable, "-m", f"benchmarks.{name}", *arguments]
        return subprocess.run(command, cwd=repository, check=True, stdout=subprocess.PIPE).stdout

    return run


def test_the_floor_calculates_the_same_index_and_the_cap_binds(
    benchmark, family, tmp_path, monkeypatch, repository
):
    monkeypatch.syspath_prepend(repository)
    from benchmarks.agreement import Disagreement, largest_gap

    calc("capped-all-share", family.data, out=tmp_path / "out", variant="pr-eur")
    benchmark("floor", family.data, tmp_path / "floor.csv")
    assert (
        largest_gap(tmp_path / "out", tmp_path / "floor.csv") < 0.03
    )  # half a cent for each of six roundings
    capped = read_rows(tmp_path / "out/events.csv", event="capped")
    assert {row["date"] for row in capped} == {
        row["date"] for row in read_rows(tmp_path / "out/chainings.csv")
    }

    *lines, last = (tmp_path / "floor.csv").read_text().splitlines()
    day, level = last.split(",")
    (tmp_path / "wrong.csv").write_text("\n".join([*lines, f"{day},{float(level) + 0.1}"]))
    with pytest.raises(Disagreement, match=day):
        largest_gap(tmp_path / "out", tmp_path / "wrong.csv")


def test_data_is_read_once_and_variants_share_selections(benchmark, tmp_path):
    rules = ["divdax", "daxglobal-russia", "daxplus-export-strategy"]
    counts = json.loads(benchmark("probes", "sharing", tmp_path, *rules))
    assert counts["series"] == len(list_series(rules)) >= 2 * len(rules)
    assert counts["openings"] == counts["tables"] >= 5
    assert counts["matrices"] == 1
    assert counts["selections"] == counts["reviews"] > 0
