"""Vendors' downloads, merged into a data folder."""

from indexsmith.market.importing.job import Imported, import_files
from indexsmith.market.importing.merge import Merged

__all__ = ["Imported", "Merged", "import_files"]
