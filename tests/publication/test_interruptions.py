"""Nothing published is lost or changed, whenever a command is killed or its disk is full."""

import json
import subprocess
import sys

import pytest


@pytest.mark.skipif(sys.platform != "linux", reason="forks, and needs POSIX signals and limits")
def test_commands_that_are_killed_or_run_out_of_space(repository, tmp_path, request):
    kills = request.config.getoption("--kills")
    command = [sys.executable, "-B", "-m", "support.interrupting", tmp_path, str(kills)]
    done = subprocess.run(command, cwd=repository / "tests", capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    counts = json.loads(done.stdout)
    assert counts["killed"] == kills
    for name in ("run", "approve", "restate"):
        assert counts[f"{name} killed"] and counts[f"{name} out of space"]
    print(counts)
