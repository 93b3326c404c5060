"""An import from start to finish: check the options, read the files, plan the edits, and write."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import get_args

from indexsmith.checks.currencies import currency_advice
from indexsmith.checks.findings import listing
from indexsmith.days import to_day
from indexsmith.errors import Fault, UsageError, suggest
from indexsmith.importers import writing
from indexsmith.importers.contents import Contents
from indexsmith.importers.layouts import read_download
from indexsmith.importers.list_dates import list_dates_file, read_list_dates
from indexsmith.importers.merge import Merged
from indexsmith.importers.options import FileFormat, OnConflict, Options, Report, TableName
from indexsmith.importers.plan import Plan
from indexsmith.market.currencies import MINOR_UNITS
from indexsmith.readers.folder import read_folder
from indexsmith.readers.settings import Settings, setting_fault


@dataclass(frozen=True)
class Imported:
    """What an import did to each table, and what the user should look at."""

    tables: tuple[Merged, ...]
    warnings: tuple[Fault, ...]
    notes: tuple[str, ...] = ()
    """What was left out as a matter of course, such as the column `Open` or a fund's cash."""


def import_files(
    files: Iterable[str | Path],
    data: str | Path,
    *,
    table: TableName | None = None,
    id: str | None = None,
    columns: Sequence[str] = (),
    currency: str | None = None,
    start: date | None = None,
    end: date | None = None,
    on_conflict: OnConflict = "stop",
    file_format: FileFormat = "csv",
    decimal: str | None = None,
    date_order: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    time_zone: str | None = None,
    universe: str | None = None,
    as_of: date | None = None,
    matches: Mapping[str, str] | None = None,
) -> Imported:
    """Merge downloads into a data folder, which is made if need be. On any error, nothing is written.

    The arguments are the options of `indexsmith import`: `table` is `--as`, `start` and `end` are `--from`
    and `--to`, `file_format` is `--format`, `as_of` is `--date`, and `matches` holds each `--match`.
    """
    paths, folder = [Path(file) for file in ([files] if isinstance(files, str | Path) else files)], Path(data)
    if not paths:
        raise UsageError("there is no file to import", "Give one download or more.")
    options = Options(
        _settings(
            decimal=decimal,
            date_order=date_order,
            delimiter=delimiter,
            encoding=encoding,
            sheet=sheet,
            time_zone=time_zone,
        ),
        table or (None if universe is None else "members"),
        _name("--id", id),
        [columns] if isinstance(columns, str) else columns,
        currency,
        range(to_day(start or date.min), to_day(end or date.max) + 1),
        _name("--universe", universe),
        None if as_of is None else to_day(as_of),
        matches or {},
        on_conflict,
    )
    _check_options(options)
    _check_choice("--format", file_format, get_args(FileFormat))

    report, contents = Report(), Contents()
    for path in dict.fromkeys(paths):
        contents.add(read_download(path, options, report))
    with writing.locked_folder(folder):
        list_days = read_list_dates(folder) if options.table == "members" else {}
        edits = Plan(options, read_folder(folder), report).edits(contents, list_days)
        merged = writing.write(edits, folder, file_format, list_dates_file(folder, list_days))
    notes = (
        f"Not needed, and left out: the {kind} {listing(list(names))}."
        for kind, names in report.left_out.items()
    )
    return Imported(merged, tuple(dict.fromkeys(report.warnings)), tuple(notes))


def _name(option: str, value: str | None) -> str | None:
    if value is not None and not (value.strip() and value.strip().isprintable()):
        raise UsageError(f"`{option}` is empty or has a control character", "Give a name in plain text.")
    return value and value.strip()


def _check_options(options: Options) -> None:
    _check_choice("--as", options.table or "prices", get_args(TableName))
    _check_choice("--on-conflict", options.on_conflict, get_args(OnConflict))
    currency = options.currency
    if currency is not None and currency not in MINOR_UNITS and not re.fullmatch("[A-Z]{3}", currency):
        raise UsageError(f"`--currency` cannot be `{currency}`", currency_advice(currency))
    for id in options.matches.values():
        _name("--match", id)
    if options.table == "members":
        if options.id is not None or options.columns:
            raise UsageError("`--id` and `--column` are not for members", "Name the list with `--universe`.")
    elif options.universe is not None or options.day is not None or options.matches:
        raise UsageError("`--universe`, `--date` and `--match` are for members only", "Give `--as members`.")


def _settings(**options: str | None) -> Settings:
    given = {name: value for name, value in options.items() if value is not None}
    for name, value in given.items():
        if fault := setting_fault(name, value):
            raise UsageError([fault])
    return Settings.of(given, from_options=True)


def _check_choice(option: str, value: str, choices: Sequence[str]) -> None:
    if value not in choices:
        raise UsageError(f"`{option}` cannot be `{value}`", suggest(value, choices))
