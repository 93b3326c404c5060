"""The history of each instrument or series in a download."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from indexsmith.days import NO_DAY
from indexsmith.errors import DataError, Fault, suggest
from indexsmith.importers import vocabulary
from indexsmith.importers.choice import Choice, choose, find_id_column
from indexsmith.importers.float_noise import without_noise
from indexsmith.importers.layout import Column, Download
from indexsmith.readers.cells import Floats, Ints, has_no_value, quoted
from indexsmith.readers.dates import is_date
from indexsmith.readers.sheet import Sheet
from indexsmith.readers.texts import normal_name

_RATIO = re.compile(r"([0-9]{1,9}(?:\.[0-9]{1,9})?) ?(?::|/|for) ?([0-9]{1,9}(?:\.[0-9]{1,9})?)")


@dataclass(frozen=True)
class Quotes:
    """What one file says of one id, in order of date. NaN is no value."""

    id: str
    is_named: bool
    """False if the id is only the name of the file."""
    file: str
    headers: tuple[str, ...]
    """The header cells above its values."""
    fields: frozenset[str]
    """What the file's columns hold, as far as its header says."""
    is_yahoo: bool
    lines: Ints
    days: Ints
    values: Floats
    volumes: Floats
    turnovers: Floats
    dividends: Floats
    splits: Floats
    """New shares for each old one."""


def read_quotes(
    download: Download, picks: Sequence[str], id: str | None, is_fx: bool, warnings: list[Fault]
) -> list[Quotes]:
    sheet = download.sheet
    days, lines = sheet.dates(download.dates.key), np.asarray(sheet.lines, np.int32)
    _refuse_other_dates(download, days)
    id_column = find_id_column(download, days, is_fx, warnings)
    found = []
    for choice in choose(download, id_column, picks, id, warnings):
        is_yahoo = _is_yahoo(download, choice)
        values = _numbers(sheet, choice.value)
        dividends = _numbers(sheet, choice.fields.get(vocabulary.DIVIDENDS))
        splits = _split_ratios(sheet, choice.fields.get(vocabulary.SPLITS))
        volumes = _optional(sheet, choice, vocabulary.VOLUME, warnings)
        turnovers = _optional(sheet, choice, [vocabulary.TURNOVER], warnings)
        filled = ~np.isnan(values) | (dividends > 0) | (splits > 0)
        _require(sheet, download.dates, filled & (days == NO_DAY))
        values = without_noise(values, is_yahoo)
        headers = choice.value.headers if choice.value else ()
        for owner, rows in _owners(download, id_column, filled, id):
            rows = rows[np.argsort(days[rows], kind="stable")]
            name = owner or choice.owner
            found.append(
                Quotes(
                    name or Path(sheet.file).stem,
                    bool(name),
                    sheet.file,
                    headers,
                    frozenset(choice.fields),
                    is_yahoo,
                    lines[rows],
                    days[rows],
                    values[rows],
                    volumes[rows],
                    turnovers[rows],
                    dividends[rows],
                    splits[rows],
                )
            )
    if not any(len(quotes.days) for quotes in found):
        raise DataError("the file has no values", "Check that the download is complete.", download.place)
    return [quotes for quotes in found if len(quotes.days)]


def _refuse_other_dates(download: Download, days: Ints) -> None:
    """Histories side by side, each with its own dates, must not be read under the dates of the first."""
    sheet, name = download.sheet, normal_name(download.dates.name)
    for column in download.columns:
        is_namesake = re.sub("[._]?[0-9]+$", "", normal_name(column.name)) == name
        cells = sheet.columns[column.key].distinct().values if is_namesake else ()
        if cells and all(is_date(cell) or has_no_value(cell) for cell in cells):
            own = sheet.dates(column.key)
            if (differs := (own != days) & (own != NO_DAY)).any():
                raise DataError(
                    f"the row has different dates in columns `{download.dates.key}` and `{column.key}`",
                    "Save each history with its dates in a file of its own.",
                    sheet.locate(int(np.argmax(differs))),
                )


def _is_yahoo(download: Download, choice: Choice) -> bool:
    """Whether the file has a column or the row of tickers that Yahoo and yfinance write."""
    marks = {vocabulary.ADJUSTED_CLOSE, vocabulary.SPLITS, vocabulary.DIVIDENDS}
    corner = set(map(normal_name, download.dates.headers))
    return bool(marks & choice.fields.keys()) or {"price", "ticker"} <= corner


def _numbers(sheet: Sheet, column: Column | None) -> Floats:
    return sheet.numbers(column.key, in_percent=True) if column else np.full(len(sheet), np.nan)


def _optional(sheet: Sheet, choice: Choice, names: Sequence[str], warnings: list[Fault]) -> Floats:
    column = next((choice.fields[name] for name in names if name in choice.fields), None)
    try:
        return _numbers(sheet, column)
    except DataError as error:
        fault = error.faults[0]
        warnings.append(Fault(f"the {names[0]}s are left out: {fault.cause}", fault.remedy, fault.location))
        return _numbers(sheet, None)


def _split_ratios(sheet: Sheet, column: Column | None) -> Floats:
    """Splits written as a number, or as new shares to old, such as `3:2`."""
    if column is None:
        return _numbers(sheet, None)
    codes, labels = sheet.texts(column.key)
    terms = [_RATIO.fullmatch(label) for label in labels]
    if not any(terms):
        return _numbers(sheet, column)
    ratios = []
    for code, (label, found) in enumerate(zip(labels, terms, strict=True)):
        if label not in ("0", "0.0") and not (found and float(found[2])):
            raise DataError(
                f"column `{column.key}`: {quoted(label)} is not a split",
                "Write new shares to old, such as 3:2.",
                sheet.locate(int(np.argmax(codes == code))),
            )
        ratios.append(float(Fraction(found[1]) / Fraction(found[2])) if found else 0.0)
    return np.array([*ratios, np.nan])[codes]


def _require(sheet: Sheet, column: Column, lacking: NDArray[np.bool_]) -> None:
    if lacking.any():
        place = sheet.locate(int(np.argmax(lacking)))
        raise DataError(
            f"the row has a value but no `{column.key}`", "Fill the cell, or remove the row.", place
        )


def _owners(
    download: Download, column: Column | None, filled: NDArray[np.bool_], id: str | None
) -> Iterator[tuple[str, NDArray[np.int64]]]:
    """The rows of each id. In a long file, `id` picks one of several, and renames the only one."""
    rows = np.flatnonzero(filled)
    if column is None:
        yield id or "", rows
        return
    codes, labels = download.sheet.texts(column.key)
    _require(download.sheet, column, filled & (codes < 0))
    if id is not None and len(labels) > 1 and id not in labels:
        raise DataError(
            f"the file has several ids, and `{id}` is not one", suggest(id, labels), download.place
        )
    rows = rows[np.argsort(codes[rows], kind="stable")]
    groups = np.split(rows, np.searchsorted(codes[rows], np.arange(1, len(labels))))
    for label, group in zip(labels, groups, strict=False):
        if id in (None, label) or len(labels) == 1:
            yield id or label, group
