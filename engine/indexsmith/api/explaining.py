"""Why a level is what it is, and why a company is in or out."""

from __future__ import annotations

from datetime import datetime
from os import PathLike

from indexsmith.batch.data_source import DataSource
from indexsmith.batch.planning import Date, Level, Starts, Variants, day_of, given_start
from indexsmith.days import iso
from indexsmith.errors import Fault, IndexsmithError, UsageError
from indexsmith.explanation.series import explained
from indexsmith.explanation.source import open_source
from indexsmith.explanation.tree import Explanation


def explain(
    index: str | PathLike[str],
    date: Date,
    *,
    data: DataSource | None = None,
    store: str | PathLike[str] | None = None,
    as_of: datetime | Date | int | None = None,
    variant: Variants = None,
    id: str | None = None,
    start: Date | None = None,
    level: Level | None = None,
    starts: Starts | None = None,
) -> Explanation:
    """Explain one close of an index. The result has a part for each variant.

    Args:
        index: An id of the catalogue or of the store, or the path of a rule file.
        date: The close.
        data: A data folder to calculate from.
        store: A store whose rules and inputs are used instead.
        as_of: Explain the store's figure as it stood at a moment or after a run, as for `export`.
        variant: Only these variants. Without it, one that cannot be calculated is a warning.
        id: An instrument to explain in place of the level.
        start: The close at which the index is taken over, in place of its base date.
        level: Its level at that close.
        starts: A date and a level by `index` or `index:variant`, for parents too.
    """
    if data is not None and store is not None:
        raise UsageError("an explanation has one source.", "Give --data or --store, not both.")
    day = day_of(date)
    with open_source(index, data, store, variant, given_start(start, level), starts, as_of) as source:
        methodology, ids = source.jobs[0].series.methodology, {job.key[0] for job in source.jobs}
        if len(ids) > 1:
            raise UsageError(f"`{index}` holds {len(ids)} indices.", "Name one of them.")
        if id is not None and methodology.kind != "basket":
            raise UsageError(f"{methodology.id} follows other series, and has no members.", "Leave out --id.")
        parts, warnings, errors = list[Explanation](), list[Fault](), list[IndexsmithError]()
        for job in source.jobs:
            try:
                part, faults = explained(source, job, day, id)
                parts.append(part)
                warnings += faults
            except IndexsmithError as error:
                errors.append(error)
                warnings += error.faults
        if errors and (variant or not parts):
            raise errors[0]
        every = tuple(dict.fromkeys([*source.warnings(day), *warnings]))
    facts = {"date": iso(day)}
    return Explanation(methodology.id, note=methodology.name, facts=facts, parts=tuple(parts), warnings=every)
