"""Writing the synthetic market, and never over anything else."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

import pyarrow as pa
from pyarrow import csv, parquet

from indexsmith.batch.results import header, write_files
from indexsmith.demo.tables import tables
from indexsmith.demo.world import World
from indexsmith.errors import Location, UsageError

MARK = "SYNTHETIC.md"
_SIGNATURE = "`indexsmith demo` wrote this folder"


def is_marked(folder: Path) -> bool:
    """Whether the demo wrote a folder. A mark on somebody's own synthetic data does not count."""
    return (folder / MARK).is_file() and _SIGNATURE.encode() in (folder / MARK).read_bytes()


def require_own(path: Path, *, own: bool) -> None:
    """Refuse a file, or a folder with anything in it, unless it is the demo's `own`."""
    if not own and (path.is_file() or (path.is_dir() and any(path.iterdir()))):
        raise UsageError(
            "this is not the demo's, so the demo does not write over it.",
            "Give another folder, or move this away.",
            Location(str(path)),
        )


def mark(folder: Path, seed: int) -> None:
    write_files(folder, {MARK: [_note(seed)]})


def _note(seed: int) -> bytes:
    return (
        "# Synthetic data\n\n"
        f"{_SIGNATURE} with the seed {seed}, and replaces its files when it runs again.\n\n"
        "The companies, prices, rates, events and decisions are invented, and so is every figure that is\n"
        "calculated from them. None is a published value. Ten invented companies carry real ISINs, because\n"
        "the Vontobel rule names its starting members by them.\n"
    ).encode()


def as_csv(table: pa.Table) -> list[bytes]:
    body = pa.BufferOutputStream()
    csv.write_csv(table, body, csv.WriteOptions(include_header=False, quoting_style="none"))
    return [header(table.column_names), body.getvalue().to_pybytes()]


def _as_parquet(table: pa.Table) -> list[bytes]:
    body = pa.BufferOutputStream()
    parquet.write_table(table, body, use_dictionary=["date", "id"], compression="zstd", store_schema=False)
    return [body.getvalue().to_pybytes()]


def write_market(world: World, folder: Path) -> Mapping[str, pa.Table]:
    """Write a data folder, and return its tables."""
    written = tables(world)
    files = {f"{name}.csv": as_csv(table) for name, table in written.items() if name != "prices"}
    mark(folder, world.seed)
    write_files(folder, {**files, "prices.parquet": _as_parquet(written["prices"])})
    return written
