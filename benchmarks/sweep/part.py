"""The part that reports the sweep."""

from __future__ import annotations

import json

from benchmarks.agreement import Disagreement
from benchmarks.measuring import Bench, execute, module
from benchmarks.report import at_most, seconds, table
from benchmarks.sweep.recipes import FEWER_MEMBERS

_SHOWN = 10
_LIMIT = 5


def sweep(bench: Bench) -> str:
    folder, (copies, first_day) = (
        bench.scratch / "sweep",
        (1, "2025-06-20") if bench.quick else (10, "2022-12-16"),
    )
    execute(module("sweep.market", folder, copies, first_day))
    world, *rules = map(json.loads, execute(module("sweep.timing", folder, first_day)).output.splitlines())
    if failed := [f"{each['rule']}: {each['error']}" for each in (world, *rules) if "error" in each]:
        raise Disagreement("\n".join(["Some rules do not run on the sweep's market.", *failed]))
    rules.sort(key=lambda each: -each["seconds"])
    over = sum(each["seconds"] > _LIMIT * world["seconds"] for each in rules)
    rows = [
        (f"`{each['rule']}`", seconds(each["seconds"]), at_most(each["seconds"] / world["seconds"], _LIMIT))
        for each in rules[: max(over, _SHOWN)]
    ]
    summary = (
        f"These are the slowest of {len(rules)} rules. The world index takes {seconds(world['seconds'])}."
    )
    notes = "\n".join(
        f"- `{name}` has {count} members: {why}." for name, (count, why) in FEWER_MEMBERS.items()
    )
    return f"{table(('Rule', 'Processor time', 'Ratio to the world index'), rows)}\n\n{summary}\n\n{notes}"
