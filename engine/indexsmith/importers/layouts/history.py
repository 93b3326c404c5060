"""Prices, levels or rates with one date on each row: of one instrument, wide, long, or side by side."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import numpy as np

from indexsmith.days import NO_DAY
from indexsmith.errors import DataError, suggest
from indexsmith.exact import Flags, Floats, Ints
from indexsmith.importers.columns import names
from indexsmith.importers.columns.choice import Choice, choose, find_id_column, first_of
from indexsmith.importers.columns.dated_table import Column, DatedTable, read_dated_table
from indexsmith.importers.columns.float_noise import without_noise
from indexsmith.importers.columns.left_out import name_left_out
from indexsmith.importers.columns.splits import as_terms, read_splits
from indexsmith.importers.columns.stated_currency import STATED, stated_currencies
from indexsmith.importers.contents import Contents, History
from indexsmith.importers.options import Options, Report
from indexsmith.importers.records import Key, Record, Value
from indexsmith.importers.vendors import YAHOO, Vendor, find_vendor
from indexsmith.readers.cells import quoted
from indexsmith.readers.extra_rows import is_scaled_unit
from indexsmith.readers.grid import Grid
from indexsmith.readers.sheet import Sheet
from indexsmith.readers.texts import normal_name

_BASE_CURRENCY = names.words("base base_currency currency_denom")


def read(grid: Grid, options: Options, report: Report) -> Contents:
    return read_histories(read_dated_table(grid, options.settings), options, report)


def read_histories(table: DatedTable, options: Options, report: Report) -> Contents:
    reader = _Reader(table, options, report)
    histories = [history for choice in reader.choices for history in reader.histories(choice)]
    if not histories:
        raise DataError("the file has no values", "Check that the download is complete.", table.place)
    fields = {name for choice in reader.choices for name in choice.fields}
    if options.table == "actions" and fields.isdisjoint((*names.DIVIDEND, *names.SPLIT)):
        remedy = "Name the column `Dividend` or `Split`. Give the ids in a column `Ticker`, or with `--id`."
        raise DataError("the file has no column of dividends or splits", remedy, table.place)
    reader.name_left_out()
    return Contents(histories=histories)


@dataclass(frozen=True)
class _Actions:
    """The dividends and splits in the columns of one choice, by row."""

    dividends: dict[int, dict[str, Value]]
    splits: dict[int, Fraction]

    def records(self, id: str, rows: Ints, days: Ints, sheet: Sheet) -> Iterator[Record]:
        for row in rows.tolist() if self.dividends or self.splits else ():
            if row in self.dividends:
                key = Key(int(days[row]), id, "dividend")
                yield Record(key, self.dividends[row], sheet.file, int(sheet.lines[row]))
            if row in self.splits:
                key = Key(int(days[row]), id, "split")
                yield Record(key, as_terms(self.splits[row]), sheet.file, int(sheet.lines[row]))


class _Reader:
    def __init__(self, table: DatedTable, options: Options, report: Report) -> None:
        self.table, self.options, self.report = table, options, report
        self.id_column = find_id_column(table, options, report)
        self.choices = choose(table, self.id_column, options, report)
        self._used = {self.id_column.key} if self.id_column else set()
        self._days: dict[str, Ints] = {}

    def histories(self, choice: Choice) -> Iterator[History]:
        first = choice.value or next(iter(choice.fields.values()))
        sheet, vendor = self.table.sheet_for(first), self._vendor(choice)
        if first.dates not in self._days:
            self._days[first.dates] = self.table.sheet.dates(first.dates)
        days, lines = self._days[first.dates], np.asarray(sheet.lines, np.int32)
        values = without_noise(self._numbers(choice.value), vendor.has_float_noise)
        actions = self._actions(choice, vendor)
        filled = ~np.isnan(values)
        filled[[*actions.dividends, *actions.splits]] = True
        _require(sheet, first.dates, filled & (days == NO_DAY))
        adjusted = self._adjusted_closes(choice) if vendor.is_split_adjusted else self._numbers(None)
        volumes, turnovers = self._optional(choice, names.VOLUME), self._optional(choice, names.TURNOVER)
        headers = (*(choice.value.headers if choice.value else ()), *self._base_currency(choice))
        currencies = [""] * len(sheet)
        if choice.value and self._is_for("prices"):
            currencies = stated_currencies(sheet, choice.value.key, choice.value.headers)
        for label, rows in self._rows_by_id(filled):
            rows = rows[np.argsort(days[rows], kind="stable")]
            name = self.options.id or label or choice.owner
            id = name or Path(sheet.file).stem
            if len(rows):
                yield History(
                    id,
                    bool(name),
                    sheet.file,
                    (*headers, label) if label else headers,
                    frozenset(choice.fields),
                    vendor,
                    lines[rows],
                    days[rows],
                    values[rows],
                    adjusted[rows],
                    volumes[rows],
                    turnovers[rows],
                    tuple(actions.records(id, rows, days, sheet)),
                    currencies[rows[-1]],
                )

    def name_left_out(self) -> None:
        """The other instruments of a wide file need no warning: the user chose, or each has had its own."""
        fields = {column.key: name for choice in self.choices for name, column in choice.fields.items()}
        unused = [column for column in self.table.columns if column.key not in self._used]
        headers = [
            (
                column.key,
                next(filter(lambda h: names.field_name(h) == fields[column.key], column.headers), ""),
            )
            if column.key in fields
            else (column.key, "")
            for column in unused
        ]
        name_left_out(self.table.sheet, headers, names.NOT_NEEDED, self.report)

    def _vendor(self, choice: Choice) -> Vendor:
        has_yfinance_header = {"price", "ticker"} <= set(map(normal_name, self.table.dates.headers))
        return YAHOO if has_yfinance_header else find_vendor(choice.fields)

    def _numbers(self, column: Column | None) -> Floats:
        if column is None:
            return np.full(len(self.table.sheet), np.nan)
        self._used.add(column.key)
        if unit := next((h for h in column.headers[1:] if h != column.name and is_scaled_unit(h)), None):
            cause = (
                f"column `{column.key}` is in {quoted(unit)}, and its numbers are stored as they are written"
            )
            remedy = "Check that this is the unit that you need. For pence, give `--currency GBX`."
            self.report.warn(cause, remedy, self.table.place)
        return self.table.sheet_for(column).numbers(column.key, in_percent=True)

    def _optional(self, choice: Choice, wanted: Sequence[str]) -> Floats:
        """A column of prices that does not stop the import if it cannot be read."""
        try:
            return self._numbers(first_of(choice.fields, wanted) if self._is_for("prices") else None)
        except DataError as error:
            fault = error.faults[0]
            cause = f"the {wanted[0]}s are left out: {fault.cause}"
            self.report.warn(cause, fault.remedy, fault.location or self.table.place)
            return self._numbers(None)

    def _is_for(self, *tables: str) -> bool:
        return self.options.table is None or self.options.table in tables

    def _adjusted_closes(self, choice: Choice) -> Floats:
        """They are only evidence of what the closes are, so a fault in them is no reason to stop."""
        try:
            column = first_of(choice.fields, names.ADJUSTED_CLOSE)
            return self.table.sheet.numbers(column.key) if column else self._numbers(None)
        except DataError:
            return self._numbers(None)

    def _actions(self, choice: Choice, vendor: Vendor) -> _Actions:
        actions = _Actions({}, {})
        if not self._is_for("prices", "actions"):
            return actions
        if (column := first_of(choice.fields, names.DIVIDEND)) and column is not choice.value:
            self._used.add(column.key)
            sheet = self.table.sheet_for(column)
            if any("%" in str(cell) for cell in (*column.headers, *sheet.texts(column.key)[1])):
                remedy = "Give the amount for each share, or remove the column."
                raise DataError(
                    f"column `{column.key}` has percentages, not dividends", remedy, self.table.place
                )
            amounts = without_noise(sheet.numbers(column.key), vendor.has_float_noise)
            currencies = stated_currencies(sheet, column.key, column.headers)
            for row in np.flatnonzero(np.nan_to_num(amounts)).tolist():
                actions.dividends[row] = {"amount": float(amounts[row]), STATED: currencies[row]}
        if column := first_of(choice.fields, names.DIVIDEND_CURRENCY):
            self._used.add(column.key)
            codes, labels = self.table.sheet.texts(column.key)
            for row, terms in actions.dividends.items():
                if codes[row] >= 0 and labels[codes[row]].isalpha():
                    terms["currency"] = labels[codes[row]]
        if (column := first_of(choice.fields, names.SPLIT)) and column is not choice.value:
            self._used.add(column.key)
            actions.splits.update(read_splits(self.table.sheet_for(column), column.key))
        return actions

    def _base_currency(self, choice: Choice) -> list[str]:
        """What a long file of exchange rates quotes against, in the words of a header: `per USD`."""
        if (column := first_of(choice.fields, _BASE_CURRENCY)) is None:
            return []
        self._used.add(column.key)
        return [f"per {label}" for label in self.table.sheet.texts(column.key)[1]]

    def _rows_by_id(self, filled: Flags) -> Iterator[tuple[str, Ints]]:
        """In a long file, `--id` picks one of several ids, and renames the only one."""
        rows, wanted = np.flatnonzero(filled), self.options.id
        if self.id_column is None:
            yield "", rows
            return
        codes, labels = self.table.sheet.texts(self.id_column.key)
        _require(self.table.sheet, self.id_column.key, filled & (codes < 0))
        if wanted is not None and len(labels) > 1 and wanted not in labels:
            cause = f"the file has several ids, and `{wanted}` is not one"
            raise DataError(cause, suggest(wanted, labels), self.table.place)
        rows = rows[np.argsort(codes[rows], kind="stable")]
        groups = np.split(rows, np.searchsorted(codes[rows], np.arange(1, len(labels))))
        for label, group in zip(labels, groups, strict=False):
            if wanted in (None, label) or len(labels) == 1:
                yield label, group


def _require(sheet: Sheet, column: str, lacking: Flags) -> None:
    if lacking.any():
        place = sheet.locate(int(np.argmax(lacking)))
        raise DataError(f"the row has a value but no `{column}`", "Fill the cell, or remove the row.", place)
