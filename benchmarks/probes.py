"""What can be seen only from inside the engine, printed as JSON.

python -m benchmarks.probes reading DATA | sharing FOLDER [RULES]
"""

from __future__ import annotations

import json
import sys
from collections import Counter
from importlib import import_module
from pathlib import Path
from time import perf_counter
from typing import Any
from unittest.mock import patch

from indexsmith import calc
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


def reading(data: str) -> dict[str, Any]:
    """The time from the files to checked prices and actions, with every library imported beforehand."""
    import_module("indexsmith.readers.parquet")
    loader = RuleLoader()
    jobs = plan(loader, chosen_series(loader.load("capped-all-share"), "tr-eur"))
    start = perf_counter()
    read = load_market(folder.read_folder(Path(data)), jobs).market
    days = read.closes.days
    _ = read.actions
    return {"seconds": perf_counter() - start, "last_days": [iso(day) for day in days[-2:].tolist()]}


def sharing(data: str, *rules: str) -> dict[str, Any]:
    """How often the catalogue reads and selects on the demo's market."""
    write_market(simulate(), Path(data))
    selections = Counter[tuple[str, int]]()

    def review(context: Any, *arguments: Any, **options: Any) -> selection.Review:
        selections[calculating.call_args.args[0].key[0], context.reviewed] += 1
        return selection.review(context, *arguments, **options)

    with (
        patch.object(running, "calculate", wraps=figures.calculate) as calculating,
        patch.object(folder, "read_sheets", wraps=files.read_sheets) as opened,
        patch("indexsmith.checks.data.PriceMatrices", wraps=PriceMatrices) as matrices,
        patch.object(composition, "review", review),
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


if __name__ == "__main__":
    name, *given = sys.argv[1:]
    print(json.dumps(reading(*given) if name == "reading" else sharing(*given)))
