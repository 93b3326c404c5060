"""Rows found by key and date."""

from __future__ import annotations

import numpy as np

from indexsmith.actions.timeline import stamp
from indexsmith.days import NO_DAY, Day
from indexsmith.exact import Flags, Ints


class Dated:
    """The `wanted` rows of a table, each of which holds for its key from its day until that key's next."""

    def __init__(self, keys: Ints, days: Ints, wanted: Flags) -> None:
        rows = np.flatnonzero(wanted)
        stamps = stamp(keys[rows], days[rows])
        order = np.argsort(stamps, kind="stable")
        rows = rows[order]
        self._stamps = np.concatenate([[-1], stamps[order]])
        self.days = np.concatenate([[NO_DAY], days[rows]])
        self.rows = np.concatenate([[-1], rows])
        """The table's row at each position. Position 0 stands for none."""

    def find(self, keys: Ints, days: Ints | Day) -> Ints:
        """The position of each key's last row on or before each day."""
        wanted = stamp(np.maximum(keys, 0), days)
        found = self._stamps.searchsorted(wanted, "right") - 1
        return np.where((self._stamps[found] >> 32 == keys) & (keys >= 0), found, 0)
