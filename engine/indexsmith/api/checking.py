"""Every fault in some rules, and in their data."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING

from indexsmith.authoring.files import CheckedFiles, survey
from indexsmith.authoring.reports import Checked
from indexsmith.errors import DataError, UsageError
from indexsmith.rulebook import RuleNames, Series

if TYPE_CHECKING:
    from indexsmith.batch.data_source import DataSource


def check(
    rules: RuleNames | None = None,
    *,
    data: DataSource | None = None,
    variant: str | Iterable[str] | None = None,
    start: date | str | None = None,
    to: date | str | None = None,
) -> Checked:
    """Find every fault in some rules and in a data folder. Faults are returned, not raised.

    Args:
        rules: Ids of the catalogue, paths of rule, block, calendar or test files, or folders of them.
            None is the catalogue with its examples, and then data that a rule lacks is only listed.
        data: A data folder to audit, and to compare with what the rules need.
        variant: Only the needs of these variants.
        start: The first day to be calculated, if not the base date. What is missing is measured from it.
        to: The last day to be calculated, if not the last of the data.
    """
    found = survey(rules)
    sound = (*(("index", each.id) for each in found.indices), *found.others)
    faults = tuple(dict.fromkeys(found.faults))
    of_rules = tuple(found.warnings)
    if data is None:
        if start or to:
            raise UsageError("--start and --to say which days the data must cover.", "Give --data too.")
        return Checked(sound, faults, of_rules, ())
    # Reading tables takes longer to import than a rule takes to check.
    from indexsmith.authoring.data_coverage import check_data
    from indexsmith.batch.data_source import open_tables
    from indexsmith.batch.planning import day_of

    try:
        tables = open_tables(data)
    except DataError as error:
        return Checked(sound, (*faults, *error.faults), of_rules, ())
    first, last = (None if day is None else day_of(day) for day in (start, to))
    if first is not None and last is not None and last < first:
        raise UsageError(f"the start, {start}, lies after {to}.", "Swap --start and --to.")
    report = check_data(tables, _with_parents(found, variant), first, last, demanded=rules is not None)
    return replace(
        report, sound=sound, errors=(*faults, *report.errors), warnings=(*of_rules, *report.warnings)
    )


def _with_parents(found: CheckedFiles, variant: str | Iterable[str] | None) -> dict[str, list[Series]]:
    from indexsmith.batch.planning import chosen_series

    asked = chosen_series(found.indices, variant) if found.indices else []
    indices: dict[str, list[Series]] = {}
    for series in dict.fromkeys(each for child in asked for each in found.loader.ancestry(child)):
        indices.setdefault(series.methodology.id, []).append(series)
    return indices
