"""The instruments, numbered in the order of their ids so that no result depends on the order of rows."""

from __future__ import annotations

import numpy as np

from indexsmith.errors import DataError, suggest
from indexsmith.exact import Ints, Labels
from indexsmith.market.table import TypedTable


class Instruments:
    def __init__(self, table: TypedTable) -> None:
        self.table = table
        self.ids = sorted(table.labels("id").names)
        self.number = {id_: number for number, id_ in enumerate(self.ids)}
        numbers, rows = np.unique(self.numbers(table.labels("id")), return_index=True)
        self.rows: Ints = rows[numbers >= 0]
        """Each instrument's row of the table."""
        self.currencies = Labels.of(table.labels("currency").take(self.rows).tolist())
        self.exchanges = table.labels("exchange").take(self.rows)

    def __len__(self) -> int:
        return len(self.ids)

    def labels(self, numbers: Ints) -> Labels:
        return Labels(numbers, self.ids)

    def numbers(self, ids: Labels) -> Ints:
        """The number of each id, and -1 where it is empty or unknown."""
        return ids.recoded(self.ids)

    def find(self, id_: str) -> int:
        if id_ not in self.number:
            raise DataError(f"there is no instrument `{id_}`.", suggest(id_, self.ids))
        return self.number[id_]
