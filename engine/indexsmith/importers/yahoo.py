"""Yahoo's adjustments, undone.

Yahoo divides the closes and dividends before a split by its ratio, and multiplies the volumes. The engine
applies each split itself, so it needs the figures as they were on the day.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from math import prod

import numpy as np

from indexsmith.checks.findings import figure
from indexsmith.checks.jumps import VISIBLE_SPLIT
from indexsmith.days import Day, iso
from indexsmith.errors import Fault, Location
from indexsmith.importers import vocabulary
from indexsmith.importers.float_noise import scale, split_terms, without_noise
from indexsmith.importers.quotes import Quotes
from indexsmith.importers.records import Record
from indexsmith.readers.cells import Mask

_NEAR_ROWS = 5


def known_splits(found: Sequence[Quotes], stored: Sequence[Record]) -> dict[str, dict[Day, Fraction]]:
    """New shares over old by id and ex-date: from the downloads, or else from the folder's actions."""
    splits: dict[str, dict[Day, Fraction]] = {quotes.id: {} for quotes in found}
    for record in stored:
        new, old = (float(record.values.get(column, 0)) for column in ("new_shares", "old_shares"))
        if record.key.type == "split" and new > 0 and old > 0:
            splits[record.key.id][record.key.day] = Fraction(repr(new)) / Fraction(repr(old))
    for quotes in found:
        for row in np.flatnonzero(is_split(quotes)):
            splits[quotes.id][int(quotes.days[row])] = split_terms(float(quotes.splits[row]))
    return splits


def is_split(quotes: Quotes) -> Mask:
    splits: Mask = (quotes.splits > 0) & (quotes.splits != 1)
    return splits


def unadjust(quotes: Quotes, splits: Mapping[Day, Fraction], last: Day, warnings: list[Fault]) -> Quotes:
    """The quotes as they were on each day. `last` is the last day of all that was downloaded with them."""
    splits = {day: ratio for day, ratio in sorted(splits.items()) if day >= quotes.days[0]}
    later = [day for day in splits if day > last]
    splits = {day: ratio for day, ratio in splits.items() if day <= last}
    undone = {day: ratio for day, ratio in splits.items() if not _shows(quotes, day, ratio, warnings)}
    warnings.extend(_doubts(quotes, undone, later))

    dividends = without_noise(quotes.dividends, is_expected=True)
    values, volumes, dividends = quotes.values.copy(), quotes.volumes.copy(), dividends.copy()
    for row, day in enumerate(quotes.days.tolist() if splits else ()):
        factor = _product([ratio for ex, ratio in undone.items() if ex > day])
        values[row] = scale(float(values[row]), factor)
        volumes[row] = np.round(volumes[row] / float(factor))
        if dividends[row] > 0:  # one on a split's own ex-date is for the shares held before it
            factor = _product([ratio for ex, ratio in splits.items() if ex >= day])
            dividends[row] = scale(float(dividends[row]), factor)
    return replace(quotes, values=values, volumes=volumes, dividends=dividends)


def _product(ratios: list[Fraction]) -> Fraction:
    return prod(ratios, start=Fraction(1))


def _shows(quotes: Quotes, ex_day: Day, ratio: Fraction, warnings: list[Fault]) -> bool:
    """Whether the closes fall by a split's ratio on or near its ex-date, and so are not adjusted for it."""
    rows = np.flatnonzero(quotes.values > 0)
    ex = int(np.searchsorted(quotes.days[rows], ex_day))
    rows = rows[max(0, ex - 1 - _NEAR_ROWS) : ex + 1 + _NEAR_ROWS]
    size = np.log(float(ratio))
    misfits = np.abs(np.diff(np.log(quotes.values[rows])) + size)
    if abs(size) < np.log(VISIBLE_SPLIT) or not len(misfits) or misfits.min() > abs(size) / 3:
        return False
    before, after = rows[np.argmin(misfits) :][:2]
    cause = (
        f"the close goes from {figure(quotes.values[before])} to {figure(quotes.values[after])}, so the "
        f"earlier closes are not adjusted for the split of {iso(ex_day)}, and they are taken as they are"
    )
    on_the_day = quotes.days[before] < ex_day <= quotes.days[after]
    remedy = (
        "" if on_the_day else "The vendor has applied the split badly. Correct the closes between these days."
    )
    place = Location(quotes.file, int(quotes.lines[after]))
    warnings.append(Fault(cause, remedy, place).about(f"{quotes.id} on {iso(quotes.days[after])}"))
    return True


def _doubts(quotes: Quotes, undone: Mapping[Day, Fraction], later: list[Day]) -> list[Fault]:
    """What may still be in the closes."""
    if np.isnan(quotes.values).all():
        return []
    doubts = []
    if vocabulary.SPLITS not in quotes.fields:
        known = f"only those of {', '.join(map(iso, undone))} are undone" if undone else "none is undone"
        doubts.append(
            (
                f"Yahoo's closes are adjusted for splits, and the file lists no splits, so {known}",
                "Any other split in `actions` would count twice. Import a download that has `Stock Splits`.",
            )
        )
    if later:
        doubts.append(
            (
                f"the split of {iso(later[0])} comes after the file's last day, and is not undone",
                "If the file was downloaded after that day, the split counts twice. Download up to today.",
            )
        )
    is_adjusted = vocabulary.ADJUSTED_CLOSE in map(vocabulary.field_name, quotes.headers)
    if is_adjusted or vocabulary.ADJUSTED_CLOSE not in quotes.fields:
        reason = (
            "these closes are" if is_adjusted else "the file has no `Adj Close`, so its closes are likely"
        )
        doubts.append(
            (
                f"{reason} adjusted for dividends, and a dividend in `actions` would count twice",
                "Import `Close` from a download that has both. In yfinance, pass auto_adjust=False.",
            )
        )
    return [Fault(cause, remedy, Location(quotes.file)) for cause, remedy in doubts]
