"""Vendors' downloads, merged into a data folder.

`layouts` reads each file into the values of `contents`, `tables` turns those into rows, `merge` compares the
rows with the folder's, and `writing` saves them. `job` runs these steps.
"""

from indexsmith.importers.job import Imported, import_files
from indexsmith.importers.merge import Merged

__all__ = ["Imported", "Merged", "import_files"]
