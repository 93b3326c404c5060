"""What can be seen only from inside the engine, printed as JSON.

python -m benchmarks.probes reading DATA [RULE] | csv FOLDER NAMES | review DATA | sharing FOLDER [RULES]
"""

from __future__ import annotations

import json
import sys
from collections import Counter
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from time import perf_counter
from timeit import repeat
from typing import Any
from unittest.mock import patch

import pyarrow.csv
import pyarrow.parquet as pq

from benchmarks.workload import write_market as write_workload
from indexsmith import calc, load_data
from indexsmith.batch import running
from indexsmith.batch.planning import chosen_series, plan
from indexsmith.calculation import figures
from indexsmith.calculation.basket.membership import composition, selection
from indexsmith.checks import load_market
from indexsmith.days import iso
from indexsmith.demo.folder import write_market
from indexsmith.demo.world import simulate
from indexsmith.readers import files, folder
from indexsmith.readers.price_matrices import PriceMatrices
from indexsmith.rulebook import RuleLoader


def reading(data: str, rule: str = "capped-all-share") -> dict[str, Any]:
    """The time from the files to checked prices and actions, with every library imported beforehand."""
    import_module("indexsmith.readers.parquet")
    loader = RuleLoader()
    jobs = plan(loader, chosen_series(loader.load(rule), "tr-eur"))
    start = perf_counter()
    read = load_market(folder.read_folder(Path(data)), jobs).market
    days = read.closes.days
    _ = read.actions
    return {"seconds": perf_counter() - start, "last_days": [iso(day) for day in days[-2:].tolist()]}


def csv(data: str, names: str) -> dict[str, Any]:
    """The time from a CSV file of prices to typed columns, and that of pyarrow's own reader."""
    write_workload(Path(data) / "parquet", int(names), years=10)
    prices = pq.read_table(Path(data) / "parquet/prices.parquet")
    file = Path(data) / "prices.csv"
    pyarrow.csv.write_csv(prices, file, pyarrow.csv.WriteOptions(quoting_style="none"))

    def ours() -> None:
        table = folder.read_folder(Path(data)).get("prices")
        assert table
        table.dates("date"), table.texts("id"), table.numbers("close")

    theirs = min(repeat(lambda: pyarrow.csv.read_csv(file), number=1))
    return {"rows": len(prices), "pyarrow": theirs, "ours": min(repeat(ours, number=1))}


def review(data: str) -> dict[str, Any]:
    """The time of one minimum-variance review of every name, on 250 days."""
    optimise = {
        "window": "250 trading days",
        "minimise": "variance(x)",
        "subject_to": ["sum(x) = 1", "x >= 0"],
    }
    rule = {
        "id": "least-variance",
        "extends": "blocks/weighting-factors",
        "base": {"date": "2001-01-05", "level": 1000},
        "variants": {"pr-eur": {}},
        "weighting": {"by": None, "optimise": optimise},
    }
    loaded = load_data(data)
    return {"seconds": min(repeat(lambda: calc(rule, loaded, to="2001-01-05"), number=1, repeat=3))}


def sharing(data: str, *rules: str) -> dict[str, Any]:
    """How often the catalogue reads and selects on the demo's market."""
    write_market(simulate(), Path(data))
    selections = Counter[tuple[str, int]]()

    def counted_review(context: Any, *arguments: Any, **options: Any) -> selection.Review:
        selections[calculating.call_args.args[0].key[0], context.reviewed] += 1
        return selection.review(context, *arguments, **options)

    with (
        patch.object(running, "calculate", wraps=figures.calculate) as calculating,
        patch.object(folder, "read_sheets", wraps=files.read_sheets) as opened,
        patch("indexsmith.checks.data.PriceMatrices", wraps=PriceMatrices) as matrices,
        patch.object(composition, "review", counted_review),
    ):
        calc(rules or None, data)
    return {
        "series": calculating.call_count,
        "tables": len({call.args[1] for call in opened.call_args_list}),
        "openings": opened.call_count,
        "matrices": matrices.call_count,
        "reviews": len(selections),
        "selections": selections.total(),
        "repeated": sorted({index for (index, _), count in selections.items() if count > 1}),
    }


PROBES: dict[str, Callable[..., dict[str, Any]]] = {
    each.__name__: each for each in (reading, csv, review, sharing)
}

if __name__ == "__main__":
    name, *given = sys.argv[1:]
    print(json.dumps(PROBES[name](*given)))
