"""The record of publication: an SQLite store, and the daily runs and restatements that write it."""

from indexsmith.publication.store import Restatement, Store, open_store

__all__ = ["Restatement", "Store", "open_store"]
