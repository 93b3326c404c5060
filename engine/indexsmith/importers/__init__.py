"""Vendors' downloads, merged into a data folder."""

from indexsmith.importers.job import Imported, import_files
from indexsmith.importers.merge import Merged

__all__ = ["Imported", "Merged", "import_files"]
