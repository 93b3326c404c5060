"""An import from start to finish: read, undo the vendor's adjustments, compare, write."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Literal, get_args

import numpy as np

from indexsmith.days import NO_DAY, iso, to_day
from indexsmith.errors import DataError, Fault, Location, UsageError, suggest
from indexsmith.importers import rows, writing, yahoo
from indexsmith.importers.destination import as_currency, find_table
from indexsmith.importers.layout import read_download
from indexsmith.importers.merge import Edits, Merged, OnConflict, merge
from indexsmith.importers.quotes import Quotes, read_quotes
from indexsmith.importers.records import Key, Record, rows_of, stored_records
from indexsmith.importers.review import review, still_needed
from indexsmith.market.currencies import CURRENCIES, MINOR_UNITS
from indexsmith.readers.folder import find_sources, read_folder
from indexsmith.readers.settings import Settings, setting_fault
from indexsmith.readers.settings_file import read_settings
from indexsmith.readers.table import Tables

_Destination = Literal["prices", "series", "fx"]
_Format = Literal["csv", "parquet"]


@dataclass(frozen=True)
class Imported:
    """What an import did to each table, and what the user should look at."""

    tables: tuple[Merged, ...]
    warnings: tuple[Fault, ...]


def import_files(
    files: Iterable[str | Path],
    data: str | Path,
    *,
    table: _Destination | None = None,
    id: str | None = None,
    columns: Sequence[str] = (),
    currency: str | None = None,
    start: date | None = None,
    end: date | None = None,
    on_conflict: OnConflict = "stop",
    file_format: _Format = "csv",
    decimal: str | None = None,
    date_order: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Imported:
    """Merge downloads into a data folder, which is made if need be. On any error, nothing is written.

    The arguments are the options of `indexsmith import`: `table` is `--as`, `start` and `end` are `--from`
    and `--to`, and `file_format` is `--format`.
    """
    paths, folder = [Path(file) for file in ([files] if isinstance(files, str) else files)], Path(data)
    picks = [columns] if isinstance(columns, str) else columns
    settings = _settings(
        decimal=decimal, date_order=date_order, delimiter=delimiter, encoding=encoding, sheet=sheet
    )
    _check_choice("--as", table or "prices", get_args(_Destination))
    _check_choice("--on-conflict", on_conflict, get_args(OnConflict))
    _check_choice("--format", file_format, get_args(_Format))
    if currency is not None and not re.fullmatch("[A-Z]{3}", currency):
        _check_choice("--currency", currency, [*CURRENCIES, *MINOR_UNITS])
    if id is not None and not (id := id.strip()):
        raise UsageError("`--id` is empty", "Give the id under which the values are to be stored.")
    if not paths:
        raise UsageError("there is no file to import", "Give one download or more.")

    warnings: list[Fault] = []
    downloads = [
        read_quotes(read_download(path, settings), picks, id, table == "fx", warnings) for path in paths
    ]
    with writing.held(folder):
        tables = read_folder(folder)
        quotes = _assign(downloads, table, id is not None, tables, warnings)
        stored_actions = _stored_actions(tables, quotes.get("prices", []))
        records = _within(_records(quotes, stored_actions, warnings), start, end)
        if "prices" in quotes and currency is not None:
            records["instruments"] = [
                Record(Key(0, each.id), {"currency": currency}, each.file, 0) for each in quotes["prices"]
            ]
        elif currency is not None:
            raise UsageError("`--currency` is for prices only", "Leave it out, or give `--as prices`.")
        elif "prices" in quotes:
            warnings += still_needed([each.id for each in quotes["prices"]], tables)
        edits = _compare(records, tables, stored_actions, on_conflict, warnings)
        merged = _write(edits, folder, file_format)
    return Imported(merged, tuple(dict.fromkeys(warnings)))


def _settings(**options: str | None) -> Settings:
    given = {name: value for name, value in options.items() if value is not None}
    for name, value in given.items():
        if fault := setting_fault(name, value):
            raise UsageError([fault])
    return Settings.of(given, from_options=True)


def _check_choice(option: str, value: str, choices: Sequence[str]) -> None:
    if value not in choices:
        raise UsageError(f"`{option}` cannot be `{value}`", suggest(value, choices))


def _assign(
    downloads: Sequence[list[Quotes]], table: str | None, has_id: bool, tables: Tables, warnings: list[Fault]
) -> dict[str, list[Quotes]]:
    """The quotes that go to each table."""
    assigned: dict[str, list[Quotes]] = {}
    for found in downloads:
        name = table or find_table(found, tables, warnings)
        found = [as_currency(quotes, has_id) for quotes in found] if name == "fx" else found
        assigned.setdefault(name, []).extend(found)
        for quotes in found:
            if quotes.id.startswith(("=", "+", "-", "@")):
                cause = f"a spreadsheet that opens the data folder takes the id `{quotes.id}` for a formula"
                warnings.append(Fault(cause, "Give another with `--id`.", Location(quotes.file)))
            if not quotes.is_named:
                cause = f"the file gives no id, so its name is used: `{quotes.id}`"
                warnings.append(Fault(cause, "Give `--id` to choose one.", Location(quotes.file)))
    return assigned


def _stored_actions(tables: Tables, quotes: Sequence[Quotes]) -> list[Record]:
    if not quotes or (actions := tables.get("actions")) is None:
        return []
    kinds = dict.fromkeys(("amount", "new_shares", "old_shares", "price"), float)
    wanted = rows_of(actions, (each.id for each in quotes)) & (actions.dates("ex_date") != NO_DAY)
    return stored_records(actions, np.flatnonzero(wanted), kinds)


def _records(
    quotes: dict[str, list[Quotes]], stored_actions: Sequence[Record], warnings: list[Fault]
) -> dict[str, list[Record]]:
    shares = quotes.get("prices", [])
    splits = yahoo.known_splits(shares, stored_actions)
    lasts = {each.id: int(each.days[-1]) for each in sorted(shares, key=lambda each: int(each.days[-1]))}
    shares = [
        yahoo.unadjust(each, splits[each.id], lasts[each.id], warnings) if each.is_yahoo else each
        for each in shares
    ]
    records = {
        name: [record for each in found for record in rows.value_records(each, name)]
        for name, found in (quotes | {"prices": shares}).items()
    }
    actions = [record for each in shares for record in rows.action_records(each)]
    return records | {"actions": rows.reconcile_actions(actions, stored_actions, warnings)}


def _within(
    records: dict[str, list[Record]], start: date | None, end: date | None
) -> dict[str, list[Record]]:
    first, last = to_day(start or date.min), to_day(end or date.max)
    kept = {name: [r for r in found if first <= r.key.day <= last] for name, found in records.items()}
    if any(records.values()) and not any(kept.values()):
        days = [record.key.day for found in records.values() for record in found]
        raise DataError(
            "no row lies between `--from` and `--to`",
            f"The rows run from {iso(min(days))} to {iso(max(days))}.",
        )
    return {name: found for name, found in kept.items() if found}


def _compare(
    records: dict[str, list[Record]],
    tables: Tables,
    stored_actions: Sequence[Record],
    on_conflict: OnConflict,
    warnings: list[Fault],
) -> list[Edits]:
    """The edits to each table, or a DataError with all that speaks against them."""
    edits = [merge(name, found, tables.get(name), on_conflict) for name, found in records.items()]
    actions = [*records.get("actions", ()), *stored_actions]
    errors: list[Fault] = []
    for each in edits:
        if each.table == "instruments":  # a name is only a start, and never conflicts with a better one
            each.added = [row._replace(values={"name": row.key.id, **row.values}) for row in each.added]
        elif each.table != "actions":
            refused, suspect = review(each.table, each.brought, tables.get(each.table), actions)
            errors += refused
            warnings += suspect
        errors += each.errors
        warnings += each.warnings
    if errors:
        raise DataError(errors)
    return edits


def _write(edits: Sequence[Edits], folder: Path, file_format: str) -> tuple[Merged, ...]:
    settings_of = read_settings(folder, find_sources(folder))
    targets = [writing.target_file(folder, each.table, file_format) for each in edits]
    contents: dict[Path, bytes] = {}
    for each, target in zip(edits, targets, strict=True):
        contents |= writing.new_contents(each, target, settings_of(each.table))
    writing.replace_files(contents)
    return tuple(each.summary(target) for each, target in zip(edits, targets, strict=True))
