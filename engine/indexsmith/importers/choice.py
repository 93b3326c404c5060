"""Which columns of a download are wanted, and whose they are."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from indexsmith.actions.timeline import stamp
from indexsmith.errors import DataError, Fault, suggest
from indexsmith.importers import vocabulary
from indexsmith.importers.layout import Column, Download
from indexsmith.importers.vocabulary import field_name
from indexsmith.readers.cells import Ints, has_no_value, quoted
from indexsmith.readers.dates import is_date
from indexsmith.readers.numbers import is_number
from indexsmith.readers.sheet import Sheet
from indexsmith.readers.texts import normal_name

_NO_NAME = re.compile(r"|Unnamed: [0-9]+|__index_level_0__")
"""What R and pandas write above the numbers of the rows."""


@dataclass(frozen=True)
class Choice:
    """The columns of one instrument or series or, in a long file, of all of them."""

    owner: str
    """The id that the header gives, if any."""
    value: Column | None
    """None in a file of nothing but dividends or splits."""
    fields: dict[str, Column] = field(default_factory=dict)
    """Its columns by what they hold, where the header says so."""


def find_id_column(download: Download, days: Ints, is_fx: bool, warnings: list[Fault]) -> Column | None:
    """The column that says whose each row is, in a long file."""
    named = {field_name(column.name): column for column in download.columns}
    if column := _first(named, [*vocabulary.ID, *(["currency"] if is_fx or "rate" in named else [])]):
        return column
    if len(np.unique(days)) == len(days):
        return None
    telling = [column for column in download.columns if _tells_apart(download.sheet, column, days)]
    if len(telling) != 1:
        return None
    cause = f"the dates repeat, so the ids are taken from column `{telling[0].key}`"
    warnings.append(Fault(cause, "If they are in another column, name that one `id`.", download.place))
    return telling[0]


def _tells_apart(sheet: Sheet, column: Column, days: Ints) -> bool:
    """Whether a column holds names, of which none comes twice on one day."""
    codes, labels = sheet.texts(column.key)
    if codes.min() < 0 or all(is_number(text) or is_date(text) or has_no_value(text) for text in labels):
        return False
    return len(np.unique(stamp(codes, days))) == len(days)


def choose(
    download: Download, id_column: Column | None, picks: Sequence[str], id: str | None, warnings: list[Fault]
) -> list[Choice]:
    """The columns that `picks` names by any of their header rows, or else those that hold closes."""
    columns = [column for column in download.columns if column != id_column]
    if normal_name(download.dates.name) == "ex_date" and any(column.answers_to("type") for column in columns):
        raise DataError(
            "the file is a table of corporate actions, not a history of values",
            "Copy it into the data folder as `actions`, or into a folder of that name.",
            download.place,
        )
    for pick in picks:
        if not any(column.answers_to(pick) for column in columns):
            remedy = suggest(pick, (name for column in columns for name in column.headers if name))
            raise DataError(f"the file has no column `{pick}`", remedy, download.place)
    field_row = _field_row(download, columns)
    if field_row is None:
        choices = _by_owner(download, columns, picks, warnings)
    else:
        choices = _by_field(download, columns, field_row, picks)
    if id is not None and id_column is None and len(choices) > 1:
        choices = [choice for choice in choices if choice.value and choice.value.answers_to(id)] or choices
    if not choices:
        raise DataError(
            "the file has no column of numbers", "Check that the download is complete.", download.place
        )
    is_one_history = id is not None or id_column is not None
    if len(choices) > 1 and (is_one_history or (field_row is None and not picks and _has_ranges(choices))):
        keys = [choice.value.key for choice in choices if choice.value]
        raise DataError(
            "several columns could hold the values",
            f"Give one of them with `--column`: {', '.join(keys[:40])}.",
            download.place,
        )
    return choices


def _first(named: dict[str, Column], names: Iterable[str]) -> Column | None:
    return next((named[name] for name in names if name in named), None)


def _has_ranges(choices: Sequence[Choice]) -> bool:
    """Whether columns such as `SAP.Open`, `SAP.High` and `SAP.Low` are too many to be tickers by chance."""
    words = [re.split("[^a-z]", choice.owner.lower()) for choice in choices]
    return all(12 * sum(word in each for each in words) >= len(choices) for word in vocabulary.RANGE)


def _field_row(download: Download, columns: Sequence[Column]) -> int | None:
    rows = reversed(range(len(download.dates.headers)))
    return next(
        (row for row in rows if any(field_name(c.headers[row]) in vocabulary.FIELDS for c in columns)), None
    )


def _by_owner(
    download: Download, columns: Sequence[Column], picks: Sequence[str], warnings: list[Fault]
) -> list[Choice]:
    """A wide file: each column of numbers is one instrument or series."""
    if picks:
        return [Choice(column.name, column) for column in columns if any(map(column.answers_to, picks))]
    choices = []
    has_names = any(column.name for column in columns)
    for column in columns:
        cells = download.sheet.columns[column.key].distinct().values
        if has_names and _NO_NAME.fullmatch(column.name) and any(map(is_number, cells)):
            cause = f"column `{column.key}` is left out, because it has no name"
            warnings.append(Fault(cause, "If it is wanted, write its id in the header.", download.place))
        elif any(map(is_number, cells)):
            choices.append(Choice(column.name, column))
        elif near := [cell for cell in cells if any(map(str.isdigit, str(cell))) and not is_date(cell)]:
            cause = f"column `{column.key}` is left out, because {quoted(near[0])} is not a number"
            warnings.append(Fault(cause, "If it is wanted, write bare numbers in it.", download.place))
    return choices


def _by_field(download: Download, columns: Sequence[Column], row: int, picks: Sequence[str]) -> list[Choice]:
    """Columns such as Open, High, Low and Close, of one instrument or with a row that says whose."""
    owner_row = _owner_row(download, columns, row)
    owners: dict[str, dict[str, Column]] = {}
    for column in columns:
        fields = owners.setdefault("" if owner_row is None else column.headers[owner_row], {})
        name = field_name(column.headers[row]) or column.key
        if fields.setdefault(name, column) is not column and name in vocabulary.FIELDS and not picks:
            raise DataError(
                f"two columns are named `{column.headers[row]}`",
                f"Give one of them with `--column`: {fields[name].key}, {column.key}.",
                download.place,
            )

    picked_owners = {normal_name(pick) for pick in picks} & set(map(normal_name, owners))
    picked_fields = [pick for pick in picks if normal_name(pick) not in picked_owners]
    choices = []
    for owner, fields in owners.items():
        if picked_owners and normal_name(owner) not in picked_owners:
            continue
        if picked_fields:
            own = [column for column in columns if owner_row is None or column.headers[owner_row] == owner]
            values = [column for column in own if any(map(column.answers_to, picked_fields))]
            if len(values) > 1:
                return [Choice(value.key, value) for value in values]
            choices += [Choice(owner, value, fields) for value in values]
        elif value := _first(fields, vocabulary.CLOSE):
            choices.append(Choice(owner, value, fields))
        elif fields.keys() <= {vocabulary.DIVIDENDS, vocabulary.SPLITS}:
            choices.append(Choice(owner, None, fields))
        elif vocabulary.ADJUSTED_CLOSE in fields:
            raise DataError(
                "the file has adjusted closes only",
                "Download the unadjusted closes, or take these as they are with `--column 'Adj Close'`.",
                download.place,
            )
    return choices


def _owner_row(download: Download, columns: Sequence[Column], field_row: int) -> int | None:
    """The header row of tickers: one that is marked so, or that tells apart columns of the same field."""
    rows = [row for row in range(len(download.dates.headers)) if row != field_row]
    for row in rows:
        if field_name(download.dates.headers[row]) in vocabulary.ID and all(c.headers[row] for c in columns):
            return row
    fields = [column.headers[field_row] for column in columns]
    for row in rows if len(set(fields)) < len(fields) else ():
        pairs = {
            (column.headers[row], column.headers[field_row]) for column in columns if column.headers[row]
        }
        if len(pairs) == len(columns):
            return row
    return None
