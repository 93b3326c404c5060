"""The part that installs the peers and measures them beside Indexsmith."""

from __future__ import annotations

import subprocess
import sys
from pathlib import Path

from benchmarks.agreement import largest_gap
from benchmarks.measuring import Bench, execute, module
from benchmarks.report import memory, seconds, table, verdict

_SCRIPTS = {"vectorbt": "with_vectorbt", "py-beacon-kit": "with_beacon", "bt": "with_bt"}
_SLOW = ("py-beacon-kit", "bt")  # minutes at the largest size


def peers(bench: Bench) -> str:
    pythons = {name: bench.peers / name / "bin" / "python" for name in _SCRIPTS}
    versions = {name: installed(name, python) for name, python in pythons.items()}
    rows: list[tuple[object, ...]] = []
    for names in bench.sizes:
        data = bench.market(names)
        levels = {
            name: bench.scratch / f"{name}.csv"
            for name in _SCRIPTS
            if names < bench.sizes[-1] or name not in _SLOW
        }
        commands = [
            module(f"peers.{_SCRIPTS[name]}", data, levels[name], python=pythons[name]) for name in levels
        ]
        if names == bench.sizes[0]:
            execute(commands[0])  # vectorbt compiles on its first run
        ours, *theirs = bench.best(bench.calc(data), *commands)
        rows.append((names, "Indexsmith", seconds(ours.seconds), memory(ours), "", ""))
        for place, (name, usage) in enumerate(
            sorted(zip(levels, theirs, strict=True), key=lambda x: x[1].seconds)
        ):
            ratio = usage.seconds / ours.seconds
            judged = f"{ratio:.1f}×" + f", {verdict(ratio >= 3)}" * (place == 0 and names > bench.sizes[0])
            gap = f"{largest_gap(bench.scratch / 'out', levels[name]):.2f}"
            rows.append(
                (names, f"{name} {versions[name]}", seconds(usage.seconds), memory(usage), judged, gap)
            )
    return table(("Names", "Program", "Time", "Peak memory", "Ratio", "Largest gap"), rows)


def installed(name: str, python: Path) -> str:
    """A peer's version, after installing it in an environment of its own if need be."""
    asking = [python, "-c", f"from importlib.metadata import version; print(version({name!r}))"]
    try:
        return execute(asking).output.strip()
    except (OSError, subprocess.CalledProcessError):
        print(f"Installing {name} in {python.parents[1]} ...", file=sys.stderr)
    execute([sys.executable, "-m", "venv", python.parents[1]])
    execute([python, "-m", "pip", "install", name, "pyarrow"])
    return execute(asking).output.strip()
