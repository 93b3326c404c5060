"""The instruments, numbered in the order of their ids so that no result depends on the order of rows."""

from __future__ import annotations

import numpy as np

from indexsmith.errors import DataError, Fault, suggest
from indexsmith.exact import Ints, Labels
from indexsmith.market.columns import full_labels, refuse
from indexsmith.readers.table import Table

_ADD = "Add it to `instruments`, or correct the id."


class Instruments:
    def __init__(self, table: Table) -> None:
        self.table = table
        given = full_labels(table, "id")
        self.ids = sorted(set(given.tolist()))
        self.number = {id_: number for number, id_ in enumerate(self.ids)}
        numbers = given.recoded(self.ids)
        self.rows: Ints = np.unique(numbers, return_index=True)[1]
        """Each instrument's row of the table."""
        if len(self.rows) < len(table):
            first = self.rows[numbers]
            differs = np.any([table.texts(c)[0] != table.texts(c)[0][first] for c in table.columns], axis=0)
            refuse(
                table,
                differs,
                lambda row: (
                    f"{self.ids[numbers[row]]} is also at {table.locate(first[row])}, with other values"
                ),
                "Keep one row an instrument.",
            )
        self.currencies = full_labels(table, "currency").take(self.rows)

    def __len__(self) -> int:
        return len(self.ids)

    def labels(self, numbers: Ints) -> Labels:
        return Labels(numbers, self.ids)

    def find(self, id_: str) -> int:
        if id_ not in self.number:
            raise DataError(f"there is no instrument `{id_}`.", suggest(id_, self.ids))
        return self.number[id_]

    def known(self, table: Table, labels: Labels, rows: Ints | None = None) -> Ints:
        """The number of each id in `labels`, and -1 where it is empty. An unknown id is an error."""
        numbers = labels.recoded(self.ids)
        unknown = (numbers < 0) & (labels.codes >= 0)
        refuse(
            table, unknown, lambda n: f"there is no instrument `{labels.names[labels.codes[n]]}`", _ADD, rows
        )
        return numbers

    def strangers(self, table: Table, labels: Labels) -> list[Fault]:
        """A warning if a table has rows of unknown ids, which are then left out."""
        if not (unknown := sorted(name for name in labels.names if name not in self.number)):
            return []
        row = int(labels.among(unknown[:1]).argmax())
        names = ", ".join(unknown[:5]) + (f" and {len(unknown) - 5:,} more" if len(unknown) > 5 else "")
        return [
            Fault(f"the rows of {names} are left out: there is no such instrument.", _ADD, table.locate(row))
        ]
