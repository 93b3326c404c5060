"""Expected dividends. An instrument's rows of one `date` are its whole forecast, until the next."""

from __future__ import annotations

import numpy as np

from indexsmith.days import NO_DAY, Day
from indexsmith.exact import Ints, Num
from indexsmith.market.instruments import Instruments
from indexsmith.market.table import TypedTable


class Forecasts:
    def __init__(self, table: TypedTable, instruments: Instruments, horizon: Day) -> None:
        days, ex_days = table.days, table.dates("ex_date")
        ids, amounts = instruments.numbers(table.labels("id")), table.numbers("amount")
        distinct = np.unique(np.stack([days, ids, ex_days, amounts], axis=1)[days <= horizon], axis=0)
        self._days, self._ids, self._ex_days = distinct[:, :3].astype(np.int32).T
        self._amounts, self._size = distinct[:, 3], len(instruments)

    def between(self, ids: Ints, day: Day, after: Day, until: Day) -> tuple[Num, Ints]:
        """What was expected on `day` to go ex after one date, up to another, and each forecast's date."""
        known = np.arange(self._days.searchsorted(day, "right"))
        latest = np.full(self._size, NO_DAY)
        np.maximum.at(latest, self._ids[known], self._days[known])
        rows = known[self._days[known] == latest[self._ids[known]]]
        rows = rows[(after < self._ex_days[rows]) & (self._ex_days[rows] <= until)]
        return Num(self._amounts[rows]).totals(self._ids[rows], self._size).take(ids), latest[ids]
