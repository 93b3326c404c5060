"""A file of nothing but corporate actions: a vendor's dividends or splits, or a table `actions` of ours."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from indexsmith.actions import ACTIONS, CASH_ACTIONS
from indexsmith.checks.findings import listing
from indexsmith.days import NO_DAY, to_date
from indexsmith.errors import DataError, suggest
from indexsmith.importers.columns import names
from indexsmith.importers.columns.float_noise import without_noise
from indexsmith.importers.columns.named_table import NamedTable, find_header
from indexsmith.importers.columns.names import field_name, words
from indexsmith.importers.columns.splits import as_terms, read_splits
from indexsmith.importers.columns.stated_currency import STATED, stated_currencies
from indexsmith.importers.contents import ActionList, Contents
from indexsmith.importers.options import Options, Report
from indexsmith.importers.records import Key, Record, Value
from indexsmith.importers.vendors import find_vendor
from indexsmith.readers.cells import Distinct, has_no_value, quoted
from indexsmith.readers.grid import Grid
from indexsmith.readers.sheet import Sheet
from indexsmith.readers.texts import normal_name

_EX_DATE = words(
    "ex_date exdate ex_dividend_date ex_div_date ex/eff_date ex_tag ex_datum split_date effective_date "
    "execution_date"
)
_AMOUNT = (*names.DIVIDEND, *words("amount cash_amount distribution gross_amount betrag ausschüttung"))
_RATIO = (*names.SPLIT, *words("ratio factor verhältnis"))
_NEW_SHARES = words("new_shares split_to splitto numerator")
_OLD_SHARES = words("old_shares split_from splitfrom denominator")
_TYPE = words("type action event dividend_type ereignis")
_VALUE = words("value wert")
_STATUS = words("splitstatus status")
_OTHER_DATES = words(
    "declaration_date declarationdate record_date recorddate payment_date paymentdate pay_date payable_date "
    "zahltag"
)
_NOT_NEEDED = frozenset(
    [*names.ID, *_OTHER_DATES, *words("name frequency distributionfrequency permaticker")]
)
_TYPE_WORDS = {
    **{name: name for name in ACTIONS},
    **dict.fromkeys(words("cash cd div dividends cash_dividend dividende regular ordinary"), "dividend"),
    **dict.fromkeys(words("interim final quarterly annual"), "dividend"),
    **dict.fromkeys(words("special sc special_cash sonderdividende"), "special_dividend"),
    **dict.fromkeys(words("splits stock_split reverse_split aktiensplit"), "split"),
}
_KIND_IN_FILE_NAME = re.compile(
    r"^(?:dividends?|splits?|actions)[-_ .]+|[-_ .]+(?:stock[-_ ])?(?:dividends?|divs?|splits?|actions)$"
    r"| \([0-9]+\)$",
    re.IGNORECASE,
)


def read(grid: Grid, options: Options, report: Report) -> Contents | None:
    top = find_header(grid, lambda fields: _is_header(fields, options))
    if top is None:
        return None
    if set(map(field_name, grid.rows[top])).isdisjoint((*_EX_DATE, *names.DATE)):
        remedy = "An action counts from that day, and not from its payment. Name its column `Ex-date`."
        raise DataError("the file has no column with the ex-date", remedy, grid.locate(top))
    table = NamedTable(grid, top, options.settings)
    vendor = find_vendor(set(map(field_name, grid.rows[top])))
    date_column = table.take((*_EX_DATE, *names.DATE))
    days, ids = table.dates(date_column).tolist(), _ids(table, options, report)
    records = []
    for row, kind, terms in _read_actions(table, options, vendor.has_float_noise, report):
        place = table.sheet.locate(row)
        if days[row] == NO_DAY or not ids[row]:
            lacking = date_column if days[row] == NO_DAY else "id"
            raise DataError(f"the action has no `{lacking}`", "Fill the cell, or remove the row.", place)
        if options.id in (None, ids[row]):
            records.append(Record(Key(days[row], ids[row], kind), terms, place.file, place.line))
    if not records:
        report.warn("the file has no corporate actions", "Check that the download is complete.", table.place)
    table.name_left_out(_NOT_NEEDED, report)
    return Contents(action_lists=[ActionList(tuple(records), vendor.is_split_adjusted)])


def _is_header(fields: set[str], options: Options) -> bool:
    is_typed = not fields.isdisjoint(_TYPE)
    prices = {*names.CLOSE, *names.ADJUSTED_CLOSE, *names.RANGE} - ({*_VALUE, "price"} if is_typed else set())
    if fields & prices or fields.isdisjoint((*_EX_DATE, *names.DATE, *_OTHER_DATES)):
        return False
    if options.table == "actions":
        return is_typed or bool(options.columns) or not fields.isdisjoint((*_AMOUNT, *_RATIO, *_NEW_SHARES))
    is_named = not fields.isdisjoint((*names.DIVIDEND, *names.SPLIT, *_NEW_SHARES))
    has_terms = is_typed or not fields.isdisjoint((*_AMOUNT, *_RATIO))
    return not options.columns and (is_named or (has_terms and not fields.isdisjoint(_EX_DATE)))


def _ids(table: NamedTable, options: Options, report: Report) -> list[str]:
    """Each row's id. `--id` picks one of several, and renames the only one."""
    if column := table.take(("ticker", *names.ID) if table.has(["cash_amount", "split_to"]) else names.ID):
        ids = table.texts(column)
        if options.id is None or options.id in ids:
            return ids
        if len(set(ids)) > 1:
            cause = f"the file has several ids, and `{options.id}` is not one"
            raise DataError(cause, suggest(options.id, ids), table.place)
    if options.id is not None:
        return [options.id] * len(table.rows)
    name = _KIND_IN_FILE_NAME.sub("", Path(table.grid.file).stem)
    report.ids_from_file_names[table.grid.file] = name
    return [name] * len(table.rows)


def _read_actions(
    table: NamedTable, options: Options, has_float_noise: bool, report: Report
) -> Iterator[tuple[int, str, dict[str, Value]]]:
    """The row, the type and the terms of each action. A row without a type may give two."""
    types = _types(table, report)
    shared = table.take(_VALUE) if types else None  # One column has the amounts and the ratios.
    if options.columns and not table.has(map(field_name, options.columns)):
        remedy = suggest(options.columns[0], table.positions)
        raise DataError(f"the file has no column `{options.columns[0]}`", remedy, table.place)
    amount_column = table.take(map(field_name, options.columns)) or table.take(_AMOUNT) or shared
    ratio_column = table.take(_RATIO) or (None if table.has(_NEW_SHARES) or not types else amount_column)
    is_split = [kind == "split" for kind in types or ()]
    amounts, currencies = [math.nan] * len(table.rows), [""] * len(table.rows)
    if amount_column:
        wanted = [bool(kind) and kind != "split" for kind in types or ()]
        sheet = _only(table.sheet, amount_column, wanted)
        if any("%" in text for text in (amount_column, *sheet.texts(amount_column)[1])):
            remedy = "Give the amount for each share."
            raise DataError(f"column `{amount_column}` has percentages, not amounts", remedy, table.place)
        amounts = without_noise(sheet.numbers(amount_column), has_float_noise).tolist()
        currencies = stated_currencies(sheet, amount_column, [amount_column])
    ratios = read_splits(_only(table.sheet, ratio_column, is_split), ratio_column) if ratio_column else {}
    others = _other_terms(table)
    statuses = table.texts(table.take(_STATUS))

    for row, (amount, terms) in enumerate(zip(amounts, others, strict=True)):
        if statuses[row].lower() in ("c", "cancelled", "canceled"):
            report.warn("the action is cancelled, so it is left out", "", table.sheet.locate(row))
            continue
        shares = {name: terms.pop(name) for name in words("new_shares old_shares") if name in terms}
        if not shares and row in ratios:
            shares = as_terms(ratios[row])
        cash: dict[str, Value] = {} if math.isnan(amount) else {"amount": amount, STATED: currencies[row]}
        if types is None:
            if cash and amount:
                yield row, "dividend", cash | terms
            if shares:
                yield row, "split", shares
        elif types[row] == "split":
            terms.pop("currency", None)
            yield row, "split", shares | terms
        elif types[row] and (amount or types[row] not in CASH_ACTIONS):
            yield row, types[row], cash | shares | terms


def _types(table: NamedTable, report: Report) -> list[str] | None:
    """Each row's type, and nothing for one that is unknown. None if the file has no such column."""
    if (column := table.take(_TYPE)) is None:
        return None
    written = table.texts(column)
    types = [_TYPE_WORDS.get(normal_name(text).rstrip("."), "") for text in written]
    if unknown := [row for row, kind in enumerate(types) if not kind]:
        kinds = listing(sorted({quoted(written[row]) for row in unknown}))
        report.warn(
            f"the rows of the type {kinds} are left out, because no such corporate action is known",
            f"If they count, give them one of these types: {', '.join(ACTIONS)}.",
            table.sheet.locate(unknown[0]),
        )
    return types


def _only(sheet: Sheet, column: str, wanted: list[bool]) -> Sheet:
    """The sheet with one column emptied in the rows that are not wanted. No list means all rows."""
    if not wanted:
        return sheet
    cells = sheet.columns[column].distinct()
    codes = cells.codes.copy()
    codes[[not each for each in wanted]] = -1
    return replace(sheet, columns={**sheet.columns, column: Distinct.pruned(codes, cells.values)})


def _other_terms(table: NamedTable) -> list[dict[str, Value]]:
    terms: list[dict[str, Value]] = [{} for _ in table.rows]
    numbers = {"new_shares": _NEW_SHARES, "old_shares": _OLD_SHARES}
    numbers |= {name: (name,) for name in ("price", "dividend_disadvantage") if table.has(["ex_date"])}
    for name, wanted in numbers.items():
        for row, number in enumerate(table.numbers(table.take(wanted)).tolist()):
            if not math.isnan(number):
                terms[row][name] = number
    texts = {"currency": (*names.DIVIDEND_CURRENCY, "currency", "währung"), "new_id": ("new_id",)}
    for name, wanted in texts.items():
        for row, text in enumerate(table.texts(table.take(wanted))):
            if text and (name == "new_id" or (text.isalpha() and not has_no_value(text))):
                terms[row][name] = text
    for row, day in enumerate(table.dates(table.take(["announced"])).tolist()):
        if day != NO_DAY:
            terms[row]["announced"] = to_date(day)
    return terms
