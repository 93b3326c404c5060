"""`indexsmith demo` as a user meets it."""

import json
import shlex

import pytest

from indexsmith.api import demo
from indexsmith.errors import UsageError
from support.running import indexsmith, read_rows


def printed(folder, title):
    lines = (folder / "stdout.txt").read_text("utf-8").splitlines()
    return next(line.removeprefix(title).strip() for line in lines if line.startswith(title))


def test_the_summary_says_synthetic_and_how_to_open_the_site(demo_folder):
    page = demo_folder / "site/guides/index.html"
    assert "None is a published level" in printed(demo_folder, "Every figure is synthetic.")
    assert page.resolve().as_uri() in printed(demo_folder, "Site")
    assert "Synthetic figures" in page.read_text("utf-8")
    assert (demo_folder / "out/SYNTHETIC.md").is_file()


def test_every_warning_is_intended(demo_folder):
    lines = (demo_folder / "stderr.txt").read_text("utf-8").splitlines()
    *others, rights = (line for line in lines if not line.startswith(" "))
    assert rights.endswith("vontobel-luxury: check the rights issue of LX04 on 2017-10-17.")
    assert sorted(others) == [
        f"warning: daxplus-{name}-germany: DE78 is left out on 2007-06-15: its history is too short."
        for name in ("maximum-sharpe-ratio", "minimum-variance")
    ] + ["warning: levdax-x4: reset on 1990-03-12."]


def test_the_command_that_it_suggests_works(demo_folder):
    result = indexsmith(*shlex.split(printed(demo_folder, "Try"))[1:])
    assert result.exit_code == 0
    assert "DivDAX" in result.stdout


def test_its_ticks_drive_live(demo_folder):
    _, *arguments, _, file = shlex.split(printed(demo_folder, "Ticks"))
    assert file == str(demo_folder / "ticks.csv")
    result = indexsmith(*arguments, stdin=(demo_folder / "ticks.csv").read_bytes())
    lines = [json.loads(line) for line in result.stdout.splitlines()]
    assert result.exit_code == 0
    assert "warning" not in result.stderr
    assert len({line["level"] for line in lines}) > 1000
    assert {line["time"][:10] for line in lines} == {"2026-02-02"}


def test_it_runs_again_in_the_same_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(demo, "catalogue_paths", lambda: ["shortdax-x2-monthly"])
    first = demo.run_demo(tmp_path, seed=2, ticks=True)
    (tmp_path / "out/notes.txt").write_text("mine")
    second = demo.run_demo(tmp_path, seed=3, ticks=True)
    assert first.results.csv("levels") != second.results.csv("levels")
    assert read_rows(second.out / "levels.csv") == read_rows(second.results.csv("levels"))
    assert "seed 3" in (second.data / "SYNTHETIC.md").read_text()
    assert (tmp_path / "out/notes.txt").read_text() == "mine"


@pytest.mark.parametrize(
    "name", ["data/prices.csv", "data/SYNTHETIC.md", "out/levels.csv", "site/index.html", "ticks.csv", "data"]
)
def test_it_writes_over_nothing_else(tmp_path, name):
    path = tmp_path / name
    path.parent.mkdir(exist_ok=True)
    path.write_text("mine")
    result = indexsmith("demo", tmp_path, "--ticks")
    assert result.exit_code == 2
    assert str(tmp_path / name.partition("/")[0]) in result.stderr
    assert [each for each in tmp_path.rglob("*") if each.is_file()] == [path]
    assert path.read_text() == "mine"


@pytest.mark.parametrize("wrong", [{"seed": -1}, {"jobs": 0}])
def test_wrong_numbers_are_refused_before_anything_is_written(tmp_path, wrong):
    with pytest.raises(UsageError):
        demo.run_demo(tmp_path, **wrong)
    assert not list(tmp_path.iterdir())
