"""Every fault in some rules, and in their data."""

from __future__ import annotations

from collections.abc import Iterable
from os import PathLike

from indexsmith.authoring.files import Survey, survey
from indexsmith.authoring.reports import Checked
from indexsmith.errors import DataError
from indexsmith.rulebook import RuleNames, Series


def check(
    rules: RuleNames | None = None,
    *,
    data: str | PathLike[str] | None = None,
    variant: str | Iterable[str] | None = None,
) -> Checked:
    """Find every fault in some rules and in a data folder. Faults are returned, not raised.

    Args:
        rules: Ids of the catalogue, paths of rule, block, calendar or test files, or folders of them.
            None is the catalogue with its examples, and then data that a rule lacks is only listed.
        data: A data folder to audit, and to compare with what the rules need.
        variant: Only the needs of these variants.
    """
    found = survey(rules)
    sound = (*(("index", each.id) for each in found.indices), *found.others)
    faults = tuple(dict.fromkeys(found.faults))
    of_rules = tuple(found.warnings)
    if data is None:
        return Checked(sound, faults, of_rules, ())
    # Reading tables takes longer to import than a rule takes to check.
    from indexsmith.authoring.data_coverage import inspect
    from indexsmith.readers.folder import open_tables

    try:
        tables = open_tables(data)
    except DataError as error:
        return Checked(sound, (*faults, *error.faults), of_rules, ())
    needs, errors, warnings = inspect(tables, _with_parents(found, variant), demanded=rules is not None)
    return Checked(sound, (*faults, *errors), (*of_rules, *warnings), tuple(needs))


def _with_parents(found: Survey, variant: str | Iterable[str] | None) -> dict[str, list[Series]]:
    from indexsmith.batch.planning import chosen_series

    asked = chosen_series(found.indices, variant) if found.indices else []
    indices: dict[str, list[Series]] = {}
    for series in dict.fromkeys(each for child in asked for each in found.loader.ancestry(child)):
        indices.setdefault(series.methodology.id, []).append(series)
    return indices
