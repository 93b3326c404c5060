"""Index levels, interest rates and exchange rates in the wrong unit."""

from __future__ import annotations

import numpy as np

from indexsmith.checks.findings import figure
from indexsmith.checks.history import History
from indexsmith.errors import Fault
from indexsmith.readers.cells import Floats
from indexsmith.readers.table import Tables

_LARGEST_FRACTION = 0.2
_NEAR_ZERO = 0.3
"""A rate below this can move by any factor from one day to the next."""


def suspect_series(tables: Tables) -> list[Fault]:
    """Warnings of rates that look like fractions, throughout or from some day on."""
    if (table := tables.get("series")) is None:
        return []
    series = History.of(table)
    return [*rates_as_fractions(series), *unit_changes(series)]


def rates_as_fractions(series: History) -> list[Fault]:
    starts = [span.start for span in series.spans.values() if _is_fraction(series.values[span])]

    def describe(start: int) -> Fault:
        values = series.values[series.spans[int(series.codes[start])]]
        largest = values[np.argmax(np.abs(values))]
        return series.fault(
            start,
            f"the rate looks like a fraction: from this day on it never goes beyond {figure(largest)}",
            f"Rates are in percent a year. If this means {largest * 100:.6g}%, multiply the series by 100.",
        )

    return series.report("rates that look like fractions", np.array(starts, np.int64), describe)


def _is_fraction(values: Floats) -> bool:
    """Whether values are all tiny, unless they move often and in thousandths, as a rate near zero does."""
    if not 0 < np.abs(values).max() < _LARGEST_FRACTION:
        return False
    moves_often = np.count_nonzero(np.diff(values)) > len(values) / 4
    return not (moves_often and (np.round(values, 3) == values).all())


def unit_changes(history: History) -> list[Fault]:
    """Steps by a factor of about 100."""
    before, after = history.values[:-1], history.values[1:]
    with np.errstate(all="ignore"):
        hundredfold = np.abs(np.abs(np.log(after / before)) - np.log(100)) < np.log(1.25)
    hundredfold &= history.continues & (np.maximum(np.abs(before), np.abs(after)) >= _NEAR_ZERO)

    def describe(index: int) -> Fault:
        return history.fault(
            index,
            "a jump by a factor of about 100: "
            f"the value goes from {figure(before[index - 1])} to {figure(after[index - 1])}",
            "Likely two units are mixed, such as percent and fractions, or a decimal mark is lost.",
        )

    return history.report("jumps by about 100", np.flatnonzero(hundredfold) + 1, describe)
