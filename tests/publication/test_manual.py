"""The examples of the manual, as they are printed."""

import re
import subprocess
import sys
from pathlib import Path

import pytest


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def test_the_queries(repository, desk):
    desk.edit_rule("spread", "id: spread", "id: my-index")
    desk.publish("2021-03-02", only="spread")
    desk.row("series", date="2021-03-02", id="X")["value"] = 154
    desk.restate("2021-03-02", only="spread")
    levels, restatements = map(desk.sql, blocks(repository / "docs/reference/store.md", "sql"))
    assert [row[:3] for row in levels] == [("2021-03-01", "100.00", "A"), ("2021-03-02", "103.00", "A")]
    assert [row[1:] for row in restatements] == [("my-index", "tr-eur", "2021-03-02", "a correction")]


@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")
def test_the_script_for_cron(repository, desk):
    (script,) = (
        text for text in blocks(repository / "docs/how-to/publish-daily.md", "sh") if text.startswith("#!")
    )
    (desk.folder / "venv").symlink_to(Path(sys.executable).parents[1])
    script = script.replace("/srv/indices", str(desk.folder)).replace("--all", "rules/spread.yaml")

    def evening(day, *more):
        command = ["sh", "-c", script.replace("$(date +%F)", day), "evening.sh", *more]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        return done.returncode, "has not arrived" in done.stdout

    assert evening("2021-04-06") == (0, False)
    assert not (desk.folder / "out").exists()
    assert evening("2021-04-06", "last") == (75, True)
    assert evening("2021-04-01") == (0, False)
    assert (
        (desk.folder / "out/levels.csv").read_text().endswith("2021-04-01,spread,tr-eur,146.00,A\n")
    )  # 219 - 73
