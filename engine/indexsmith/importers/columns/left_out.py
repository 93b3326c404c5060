"""Every column that an import does not read is named."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable

from indexsmith.checks.findings import listing
from indexsmith.errors import Location
from indexsmith.importers.columns.names import field_name
from indexsmith.importers.options import Report
from indexsmith.readers.cells import has_no_value, quoted
from indexsmith.readers.sheet import Sheet
from indexsmith.readers.texts import read_text

_ACTION_IN_WORDS = re.compile(r"[0-9][0-9.,:/ ]{0,20}(?:dividende?|(?:stock )?splits?)", re.IGNORECASE)
"""Yahoo's web page has a row such as `0.24 Dividend` among the prices."""
_NOTHING = frozenset(["0", "0.0", "0,0", "0.00", "0,00"])


def name_left_out(
    sheet: Sheet, columns: Iterable[tuple[str, str]], not_needed: Collection[str], report: Report
) -> None:
    """`columns` has the key and the header of each. One that may hold something of use gets a warning."""
    unknown = []
    for key, header in columns:
        cells = [cell for cell in sheet.columns[key].distinct().values if not has_no_value(cell)]
        if not cells:
            continue
        if action := next((cell for cell in cells if _ACTION_IN_WORDS.fullmatch(str(cell))), None):
            report.warn(
                f"the corporate actions in column `{key}`, such as {quoted(action)}, are left out",
                "Import them from a file with the columns `Date` and `Dividends` or `Stock Splits`.",
                Location(sheet.file),
            )
        elif not header or field_name(header) in not_needed or _NOTHING.issuperset(map(read_text, cells)):
            report.leave_out("columns", [quoted(header or key)])
        else:
            unknown.append(quoted(header))
    if names := list(dict.fromkeys(unknown)):
        report.warn(
            f"column {names[0]} is left out" if len(names) == 1 else f"columns {listing(names)} are left out",
            "If one is needed, give it a name that the reference of import layouts lists.",
            Location(sheet.file),
        )
