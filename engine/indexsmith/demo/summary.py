"""What the demo prints at its end: one series of each kind, and where to go on."""

from __future__ import annotations

import shlex
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from rich import box
from rich.console import Console
from rich.table import Table

from indexsmith.batch.results import Results
from indexsmith.days import iso
from indexsmith.demo.companies import companies
from indexsmith.demo.ticks import next_day
from indexsmith.demo.timeline import FIRST, LAST
from indexsmith.exact import Floats
from indexsmith.rulebook import catalogue_paths

_SHOWN = (
    ("dax", "tr-eur"),
    ("divdax", "tr-eur"),
    ("daxplus-family-30", "tr-eur"),
    ("daxplus-covered-call", "tr-eur"),
    ("levdax-x2", "tr-eur"),
    ("shortdax", "tr-eur"),
    ("daxglobal-bric", "tr-usd"),
    ("daxglobal-asia", "pr-gbp"),
    ("world-luxury", "pr-eur"),
    ("vontobel-luxury", "tr-eur"),
)
_BARS, _WIDTH = "▁▂▃▄▅▆▇█", 12


def print_summary(results: Results, data: Path, out: Path, page: Path, ticks: Path | None) -> None:
    console, levels = Console(markup=False, highlight=False, emoji=False), results.levels
    series = levels.group_by(["index", "variant"]).aggregate([]).num_rows
    console.print(
        f"A synthetic market of {len(companies())} companies, {iso(FIRST)} to {iso(LAST)}", style="bold"
    )
    console.print(
        f"{series} series of {len(catalogue_paths())} indices, {levels.num_rows:,} levels. Among them:"
    )
    console.print(_table(levels, drawn=not console.options.ascii_only))
    console.print("Every figure is synthetic. None is a published level.\n", style="italic")
    folder = shlex.quote(str(data))
    steps = {
        "Data": str(data),
        "Results": str(out),
        "Site": f"open {page.resolve().as_uri()} in a browser",
        "Try": f"indexsmith explain divdax --variant tr-eur --date 2020-06-22 --data {folder}",
    }
    if ticks:
        steps["Ticks"] = (
            f"indexsmith live dax --date {iso(next_day())} --data {folder} < {shlex.quote(str(ticks))}"
        )
    for title, text in steps.items():
        console.print(f"{title:9}{text}", soft_wrap=True)


def _table(levels: pa.Table, *, drawn: bool) -> Table:
    table = Table("Index", "Variant", "Since", box=box.SIMPLE_HEAD)
    for title in ("Last level", "Yearly"):
        table.add_column(title, justify="right")
    for index, variant in _SHOWN:
        own = levels.filter((pc.field("index") == index) & (pc.field("variant") == variant))
        values, first = own["level"].cast(pa.float64()).to_numpy(), own["date"][0].as_py()
        growth = (values[-1] / values[0]) ** (365.25 / (own["date"][-1].as_py() - first).days) - 1
        line = [_sparkline(values)] if drawn else []
        table.add_row(index, variant, str(first.year), f"{values[-1]:,.2f}", f"{growth:+.1%}", *line)
    return table


def _sparkline(values: Floats) -> str:
    """On a logarithmic scale."""
    points = np.log([part.mean() for part in np.array_split(values, _WIDTH)])
    heights = np.interp(points, [points.min(), points.max()], [0, len(_BARS) - 1])
    return "".join(_BARS[round(height)] for height in heights.tolist())
