"""Comparing one series with its published history."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from indexsmith.calculation.job import Job, Key
from indexsmith.days import iso, to_date
from indexsmith.errors import DataError, Fault
from indexsmith.exact import Ints
from indexsmith.market.market import Market
from indexsmith.market.series import History
from indexsmith.reconciliation.alignment import Alignment
from indexsmith.reconciliation.breaks import find_breaks
from indexsmith.reconciliation.comparison import Comparison
from indexsmith.reconciliation.segmenting import segments

_TRADING_DAYS_A_YEAR = 252


def align(job: Job, ours: History, published: History) -> Alignment:
    """Raises a `DataError` if the two share no day."""
    series = job.series
    if not np.isin(published.days, ours.days).any():
        theirs = f"from {_span(published.days)}" if len(published.days) else "empty"
        cause = f"{series} has levels from {_span(ours.days)}, and the published history is {theirs}."
        raise DataError(cause, "Give a history that shares days with the calculation.", published.location)
    versions = np.searchsorted(series.starts, ours.days, "right") - 1
    places = np.array([rules.places for rules in series.versions])[versions]
    return Alignment.of(ours, places, published, counts_points=not series.methodology.base.level)


def reconcile(
    job: Job, market: Market, levels: Mapping[Key, History], both: Alignment, warnings: Sequence[Fault]
) -> Comparison:
    """`levels` has those of the indices that the series follows."""
    days, differences = both.days[both.shared], both.differences[both.shared]
    agree, largest = both.equal[both.shared], int(np.abs(differences).argmax())
    breaks = [] if agree.all() else find_breaks(segments(job, market, levels, both))
    return Comparison(
        *job.key,
        first=to_date(days[0]),
        last=to_date(days[-1]),
        days=len(days),
        equal=int(agree.sum()),
        scale=both.scale,
        largest_difference=round(float(differences[largest]), 8),
        largest_difference_date=to_date(days[largest]),
        tracking_error=_tracking_error(both),
        breaks=tuple(breaks),
        warnings=tuple(warnings),
    )


def _tracking_error(both: Alignment) -> float:
    """A history that skips days has fewer returns a year."""
    rows = np.flatnonzero(both.shared & (both.ours > 0) & (both.published > 0))
    if len(rows) < 3:
        return 0.0
    ours, published = both.ours[rows], both.published[rows]
    differences = published[1:] / published[:-1] - ours[1:] / ours[:-1]
    return float(differences.std(ddof=1) * math.sqrt(_TRADING_DAYS_A_YEAR / np.diff(rows).mean()))


def coverage_warnings(both: Alignment, published: History) -> Iterator[Fault]:
    """What the comparison leaves out or takes for granted."""
    first, last = both.days[both.shared][[0, -1]]
    inside = (first <= published.days) & (published.days <= last)
    only_theirs = np.setdiff1d(published.days[inside], both.days)
    only_ours = both.days[~both.shared & (first <= both.days) & (both.days <= last)]
    for days, words, remedy in (
        (only_theirs, "published days have no calculated level", "Check the calendar of the rule."),
        (only_ours, "calculated days have no published level", "A fault on one shows on the next."),
        (published.days[~inside], "published days lie outside the calculation", "They are not compared."),
    ):
        if len(days):
            yield Fault(
                f"{len(days):,} of the {words}, the first on {iso(days[0])}.", remedy, published.location
            )
    if both.scale != 1:
        yield Fault(
            f"the levels differ from the first day on, {iso(first)}, by a factor of {both.scale:.8g}.",
            "This is taken for another base. Otherwise check --level, or look for an earlier break.",
            published.location,
        )


def _span(days: Ints) -> str:
    return f"{iso(days[0])} to {iso(days[-1])}"
