"""Tables that are passed over because of their names."""

from __future__ import annotations

import re
from collections.abc import Iterable

from indexsmith.errors import Fault, Location
from indexsmith.readers.table import Tables


def misnamed(tables: Tables, wanted: Iterable[str]) -> list[Fault]:
    """Each table such as `action` or `corporate_actions`, where a wanted one such as `actions` is absent."""
    names = tables.names()
    return [
        Fault(
            f"there is no table `{table}`, and `{name}` is not read in its place",
            f"If that is what it holds, name it `{table}`.",
            Location(tables.origin),
        )
        for table in wanted
        if table not in names
        for name in names
        if {table, table.removesuffix("s")} & set(re.findall("[a-z]+", name))
    ]
