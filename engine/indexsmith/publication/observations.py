"""Rows that were observed during the day, and that count as part of the data folder from then on."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import NamedTuple

from indexsmith.publication.database import Database
from indexsmith.readers.table import Table, Tables


class Observation(NamedTuple):
    id: int
    table: str
    cells: dict[str, str]


def record(database: Database, table: str, rows: Iterable[Mapping[str, str]]) -> None:
    texts = [json.dumps(dict(row), sort_keys=True) for row in rows]
    database.change_each(
        "INSERT OR IGNORE INTO observations VALUES (NULL, ?, ?)", ((table, t) for t in texts)
    )


def recorded(database: Database) -> list[Observation]:
    found = database.rows("SELECT id, name, cells FROM observations ORDER BY id")
    try:
        return [Observation(id_, name, dict(json.loads(cells))) for id_, name, cells in found]
    except (ValueError, TypeError):
        raise database.damaged("an observation cannot be read") from None


def appended(tables: Tables, observations: Iterable[Observation], store: str) -> Tables:
    rows: dict[str, list[dict[str, str]]] = {}
    for each in observations:
        rows.setdefault(each.table, []).append(each.cells)
    if not rows:
        return tables
    makers: dict[str, Callable[[], Table]] = {
        name: partial(_joined, tables, name, rows.get(name, []), store) for name in {*tables.names(), *rows}
    }
    return Tables(makers, tables.origin, synthetic=tables.synthetic, warnings=tables.warnings)


def _joined(tables: Tables, name: str, rows: list[dict[str, str]], store: str) -> Table:
    columns = {column: [row.get(column) for row in rows] for column in sorted(set().union(*rows))}
    given, observed = tables.get(name), Table.from_columns(name, columns, f"{store}[observed {name}]")
    if given is None or not rows:
        return observed if given is None else given
    return Table(name, [*given.sheets, *observed.sheets], given.file)
