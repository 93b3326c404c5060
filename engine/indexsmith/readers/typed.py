"""From a table's files to the typed columns of its definition."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from indexsmith.errors import DataError, Fault
from indexsmith.exact import Labels
from indexsmith.market.definitions import Column, TableDefinition
from indexsmith.market.table import TypedTable
from indexsmith.readers.table import Table
from indexsmith.readers.texts import normal_name


def read_typed(table: Table, definition: TableDefinition) -> TypedTable:
    """Raises a `DataError` with the first fault of each column that cannot be read."""
    columns: dict[str, NDArray[Any]] = {}
    names: dict[str, Sequence[str]] = {}
    faults: list[Fault] = []
    for column in definition.columns:
        if table.has(column.name) or (column.required and len(table)):
            try:
                if column.kind == "texts":
                    labels = _texts(table, column)
                    columns[column.name], names[column.name] = labels.codes, labels.names
                else:
                    columns[column.name] = getattr(table, column.kind)(column.name)
            except DataError as error:
                faults += error.faults
    if faults:
        raise DataError(faults)
    lines = [(sheet.file, sheet.lines) for sheet in table.sheets]
    return TypedTable(definition, table.file, len(table), columns, names, lines)


def _texts(table: Table, column: Column) -> Labels:
    """A choice is given its standard spelling, so that `Spin-off` is `spin_off`."""
    codes, texts = table.texts(column.name)
    if not column.choices:
        return Labels(codes, texts)
    spellings = {choice[0]: choice for choice in column.choices if column.initials}
    spellings |= {choice: choice for choice in column.choices}
    standard = Labels.of(spellings.get(normal_name(text), text) for text in texts)
    return Labels(np.append(standard.codes, np.int32(-1))[codes], standard.names)
