"""Market data that many calls share."""

from __future__ import annotations

from indexsmith.batch.data_source import DataSource, open_tables
from indexsmith.readers.table import Tables


def load_data(data: DataSource, *, synthetic: bool = False) -> Tables:
    """Open a folder or data frames once, for any number of calls that take `data`.

    The tables are read and checked when a call first needs them, and later calls reuse that work. Load the
    data again after changing it.

    Args:
        data: A data folder, or a mapping of table names to pandas, polars or Arrow tables.
        synthetic: Mark the pages and stores that are made from it, as a folder's `SYNTHETIC.md` does.
    """
    tables = open_tables(data)
    tables.synthetic |= synthetic
    return tables
