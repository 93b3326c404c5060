"""A row for each membership, with the dates of its entry and its exit."""

from __future__ import annotations

from collections.abc import Sequence

from indexsmith.days import LAST_DAY, NO_DAY, Day
from indexsmith.errors import DataError
from indexsmith.importers.columns import holdings, securities
from indexsmith.importers.columns.named_table import NamedTable, find_header
from indexsmith.importers.columns.names import words
from indexsmith.importers.contents import Contents, Period
from indexsmith.importers.options import Options, Report
from indexsmith.readers.grid import Grid

_FIRST_DAY = words(
    "from from_date first_day start start_date entry entry_date date_added date_first_added added added_date "
    "added_on joined date_in inclusion_date von aufnahme aufnahmedatum eintritt"
)
_LAST_DAY = words("to to_date thru through until last_day ending bis")
_FIRST_DAY_OUT = words(
    "exit exit_date date_removed removed removed_date removed_on removal_date deletion_date left date_out "
    "exclusion_date herausnahme austritt"
)
_EITHER = words("end end_date ende")
"""Some sources give the last day in the list under these names, and others the first day out of it."""


def read(grid: Grid, options: Options, report: Report) -> Contents | None:
    if (top := find_header(grid, lambda fields: _is_header(fields, options))) is None:
        return None
    table = NamedTable(grid, top, options.settings)
    holdings.keep_shares(table, report)
    mentions = securities.read_mentions(table, options, report)
    firsts = table.dates(table.take(_FIRST_DAY)).tolist()
    lasts = _last_days(table, firsts, report)
    for row in mentions:
        if lasts[row] < firsts[row]:
            cause = "the membership ends before it has begun"
            raise DataError(cause, "Correct the dates, or remove the row.", table.sheet.locate(row))
    table.name_left_out(securities.NOT_NEEDED, report)
    return Contents(periods=[Period(mention, firsts[row], lasts[row]) for row, mention in mentions.items()])


def _is_header(fields: set[str], options: Options) -> bool:
    """Entry dates alone make a history only if nothing says that the file is the list of one day."""
    has_exits = not fields.isdisjoint((*_LAST_DAY, *_FIRST_DAY_OUT, *_EITHER))
    is_of_one_day = options.day is not None or not fields.isdisjoint(securities.LIST_DATE)
    has_ids = not fields.isdisjoint((*securities.TICKER, *securities.ISIN))
    is_change_list = {"added", "removed"} <= fields and not fields.isdisjoint(securities.LIST_DATE)
    return (
        has_ids
        and not fields.isdisjoint(_FIRST_DAY)
        and (has_exits or not is_of_one_day)
        and not is_change_list
    )


def _last_days(table: NamedTable, firsts: Sequence[Day], report: Report) -> list[Day]:
    column = table.take((*_LAST_DAY, *_FIRST_DAY_OUT, *_EITHER))
    ends = table.dates(column).tolist()
    given = [day for day in ends if day != NO_DAY]
    is_first_day_out = not table.has(_LAST_DAY)
    if column is None:
        report.warn(
            "the file has entry dates but no exit dates, so it lacks the companies that have left the list",
            "A history that is calculated from survivors alone is too good. Import the removals too.",
            table.place,
        )
    elif given and not table.has((*_LAST_DAY, *_FIRST_DAY_OUT)):
        # A company usually leaves as another enters. Entries on the same day show which day is meant.
        entries = set(firsts)
        is_first_day_out = 2 * sum(day in entries for day in given) > len(given)
        meaning = "first day out of" if is_first_day_out else "last day in"
        report.warn(
            f"column `{column}` is taken as a member's {meaning} the list",
            "To be sure, name it `To` for the last day in the list, or `Exit` for the first day out.",
            table.place,
        )
    return [LAST_DAY if day == NO_DAY else day - is_first_day_out for day in ends]
