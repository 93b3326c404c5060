"""Running `live` on a few ticks."""

import json
from types import SimpleNamespace

from support.running import indexsmith


def feed(day, *ticks, offset="+01:00"):
    """Lines from `"09:00:05,A,101"` and the like."""
    return "".join(f"{day}T{tick.replace(',', f'{offset},', 1)}\n" for tick in ticks)


def live(rule, data, day, ticks, *more):
    """The result has every line in `rows`, and in `at` the last level and label of each time of the clock."""
    rules = rule if isinstance(rule, list) else [rule]
    result = indexsmith("live", *rules, "--data", data, "--date", day, *more, stdin=ticks)
    rows = [json.loads(line, parse_float=str) for line in result.stdout.splitlines()]
    at = {row["time"][11:19]: (row["level"], row["label"]) for row in rows}
    return SimpleNamespace(
        rows=rows, at=at, code=result.exit_code, stdout=result.stdout, stderr=result.stderr
    )
