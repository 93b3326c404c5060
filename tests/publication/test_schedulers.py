"""The manual's examples for cron, systemd and Airflow, as they are printed."""

import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

from indexsmith import approve
from support.manual import blocks

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")

DAY = "2021-03-11"


@pytest.fixture
def examples(repository, desk):
    """The blocks of one language, for the desk's folder and rules."""
    (desk.folder / "venv/bin").mkdir(parents=True)
    (desk.folder / "venv/bin/indexsmith").symlink_to(Path(sys.executable).with_name("indexsmith"))
    found = blocks(repository / "docs/how-to/schedulers.md")
    return lambda wanted: [
        text.replace("/srv/indices", str(desk.folder)).replace("--all", "rules")
        for language, _, text in found
        if language == wanted
    ]


def deliver_late(desk):
    """Take the day's prices away, and return a function that brings them, with one that is far off."""
    prices = desk.tables["prices"]
    desk.drop("prices", lambda row: row["date"] >= DAY)
    desk.deliver()

    def bring():
        desk.tables["prices"] = prices
        desk.row("prices", date=DAY, id="A")["close"] = "0.45"
        desk.deliver()

    return bring


def last_exported(desk, index):
    lines = (desk.folder / "out/levels.csv").read_text().splitlines()
    return max(line[:10] for line in lines if f",{index}," in line)


def test_the_script_through_a_wait_a_hold_and_an_approval(examples, desk):
    (script,) = examples("sh")

    def evening(*more):
        command = ["sh", "-c", script.replace("$(date +%F)", DAY), "evening.sh", *more]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        return done.returncode, done.stdout + done.stderr

    bring = deliver_late(desk)
    assert evening() == (0, "")
    code, said = evening("last")
    assert (code, "has not arrived" in said) == (75, True)

    bring()
    code, said = evening()
    assert (code, f"A on {DAY}" in said, "indexsmith approve six" in said) == (75, True, True)
    assert (last_exported(desk, "six"), last_exported(desk, "spread")) == ("2021-03-10", DAY)
    assert evening() == (0, "")

    approve("six", desk.folder / "indices.db", DAY, "operations", "It is a test")
    assert evening() == (0, "")
    assert last_exported(desk, "six") == DAY

    (desk.data / "prices.csv").unlink()
    code, said = evening()
    assert (code, "error:" in said) == (1, True)


def test_the_units_of_systemd(examples, tmp_path):
    if not shutil.which("systemd-analyze"):
        if os.environ.get("CI"):
            pytest.fail("CI must install systemd-analyze")
        pytest.skip("needs systemd-analyze")
    (units := tmp_path / "units").mkdir()
    for text in examples("ini"):
        (units / re.match(r"# /etc/systemd/system/(.+)", text)[1]).write_text(text)
    names = ["indices@evening.timer", "indices@last.timer", "indices@last.service", "indices-alarm.service"]
    done = subprocess.run(
        ["systemd-analyze", "verify", *names],
        env=os.environ | {"SYSTEMD_UNIT_PATH": f"{units}:"},
        capture_output=True,
        text=True,
        check=False,
    )
    assert (done.returncode, [line for line in done.stderr.splitlines() if "indices" in line]) == (0, [])


def test_the_dag_through_a_wait_a_hold_and_an_approval(examples, desk, request):
    """`dags test` runs the tasks under Airflow's own task runner, with no server that listens on a port."""
    if not (airflow := request.config.getoption("--airflow")):
        pytest.skip("give --airflow PATH, the command of an installed Airflow 3.2")
    (dag,) = examples("python")
    home, mails, log = (desk.folder / name for name in ("airflow", "mails.txt", "airflow.log"))
    (home / "dags").mkdir(parents=True)
    (home / "dags/indices.py").write_text(dag.replace("15 * 60", "2").replace("2024, 1, 1", "2021, 1, 1"))
    (home / "mail").write_text(f'#!/bin/sh\n{{ echo "MAIL $2"; cat; }} >>"{mails}"\n')
    (home / "mail").chmod(0o755)
    environment = os.environ | {
        "PATH": os.pathsep.join([str(home), str(Path(airflow).parent), os.environ["PATH"]]),
        "AIRFLOW_HOME": str(home),
        "AIRFLOW__CORE__LOAD_EXAMPLES": "false",
        "AIRFLOW__API__HOST": "127.0.0.1",
        "PYTHONUNBUFFERED": "1",
    }
    subprocess.run([airflow, "db", "migrate"], env=environment, check=True, capture_output=True)
    bring = deliver_late(desk)

    def wait_for(condition):
        deadline = time.monotonic() + 600
        while not condition():
            assert process.poll() is None and time.monotonic() < deadline, log.read_text()[-5000:]
            time.sleep(0.5)

    with log.open("w") as output:
        command = [airflow, "dags", "test", "indices", f"{DAY}T17:30:00+00:00"]
        process = subprocess.Popen(command, env=environment, stdout=output, stderr=subprocess.STDOUT)
    try:
        wait_for(lambda: log.read_text().count("Rescheduling task") >= 2)
        assert not mails.exists()
        bring()
        wait_for(lambda: mails.exists() and "indexsmith approve six" in mails.read_text())
        assert last_exported(desk, "six") == "2021-03-10"
        approve("six", desk.folder / "indices.db", DAY, "operations", "It is a test")
        assert process.wait(600) == 0, log.read_text()[-5000:]
    finally:
        process.kill()
    assert last_exported(desk, "six") == DAY
    assert mails.read_text().count("MAIL") == 1
