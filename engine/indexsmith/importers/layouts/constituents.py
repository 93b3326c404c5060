"""Complete lists of members: a fund's holdings, a row for each date and member, or a row for each date."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from indexsmith.days import Day, iso
from indexsmith.errors import DataError
from indexsmith.importers.columns import holdings, securities
from indexsmith.importers.columns.named_table import NamedTable, find_header
from indexsmith.importers.columns.names import words
from indexsmith.importers.contents import Constituent, Contents, Mention
from indexsmith.importers.options import Options, Report
from indexsmith.readers.cells import Cell, Distinct
from indexsmith.readers.dates import is_date, is_serial_date
from indexsmith.readers.grid import Grid
from indexsmith.readers.sheet import Sheet
from indexsmith.readers.texts import read_text

_ALL_MEMBERS = words("tickers symbols constituents components members")
_NOT_NEEDED = frozenset(
    [
        *securities.NOT_NEEDED,
        *holdings.MARKET_VALUE,
        *words(
            "price local_price kurs currency fx_rate accrual_date type rating primary_listing region fund "
            "fund_ticker"
        ),
    ]
)
_DATE_LABEL = re.compile(
    r"\bas (?:of|at)\b|\b(?:per|zum|stand|stichtag|date|datum)\b|holdings|position", re.I
)
_OTHER_DATE_LABEL = re.compile(r"inception|launch|aufl[ae]g|download|heruntergeladen|created|erstellt", re.I)
_DATE_IN_NAME = re.compile(r"(?<![0-9])((?:19|20)[0-9]{2})[-_.]?([01][0-9])[-_.]?([0-3][0-9])(?![0-9])")
_MOST_DATE_WORDS = 4


def read(grid: Grid, options: Options, report: Report) -> Contents | None:
    keys = {*securities.TICKER, *securities.ISIN, *_ALL_MEMBERS}
    if (top := find_header(grid, lambda fields: not keys.isdisjoint(fields))) is None:
        return None
    table = NamedTable(grid, top, options.settings)
    if table.has((*securities.TICKER, *securities.ISIN)):
        holdings.keep_shares(table, report)
        found = list(_one_on_each_row(table, options, report)) if table.rows else []
    else:
        found = list(_all_in_one_cell(table, options))
    if not found:
        raise DataError("the file lists no shares", "Check that the download is complete.", table.place)
    table.name_left_out(_NOT_NEEDED, report)
    return Contents(constituents=found)


def _one_on_each_row(table: NamedTable, options: Options, report: Report) -> Iterator[Constituent]:
    mentions, days = securities.read_mentions(table, options, report), _days(table, options)
    figures = holdings.read_figures(table, mentions, days, report)
    return (Constituent(mention, days[row], figures[row]) for row, mention in mentions.items())


def _all_in_one_cell(table: NamedTable, options: Options) -> Iterator[Constituent]:
    cells, days = table.texts(table.take(_ALL_MEMBERS)), _days(table, options)
    mentions: dict[tuple[str, str], Mention] = {}
    for row, universe in enumerate(securities.read_universes(table, options)):
        for ticker in securities.split_tickers(cells[row]) if universe else ():
            if (universe, ticker) not in mentions:
                security = securities.security_of(ticker)
                mentions[universe, ticker] = Mention(universe, security, table.sheet.locate(row))
            yield Constituent(mentions[universe, ticker], days[row], {})


def _days(table: NamedTable, options: Options) -> list[Day]:
    """The date of each row: from its column, or else from `--date`, the titles, or the name of the file."""
    if column := table.take(securities.LIST_DATE):
        days: list[Day] = table.dates(column, required=True).tolist()
        if options.day is not None and set(days) != {options.day}:
            raise DataError(f"the file has its own dates in `{column}`", "Leave out `--date`.", table.place)
        return days
    return [_day_of_file(table, options) if options.day is None else options.day] * len(table.rows)


def _day_of_file(table: NamedTable, options: Options) -> Day:
    labelled: list[tuple[Cell, int]] = []
    bare: list[tuple[Cell, int]] = []
    for row, line in zip(table.titles, table.grid.lines, strict=False):
        text = " ".join(map(read_text, row))
        if _OTHER_DATE_LABEL.search(text):
            continue
        is_labelled = _DATE_LABEL.search(text) is not None
        for cell in row:
            if found := cell if is_labelled and is_serial_date(cell) else _date_in(cell):
                (labelled if is_labelled else bare).append((found, line))
    in_names = (_DATE_IN_NAME.search(name) for name in (table.grid.sheet, Path(table.grid.file).stem))
    named = [("-".join(found.groups()), 0) for found in in_names if found]
    if not (candidates := labelled or bare or named[:1]):
        raise DataError("the file does not give the date of its list", "Give it with `--date`.", table.place)
    cells, lines = zip(*candidates, strict=True)
    sheet = Sheet(table.grid.file, {"date": Distinct.of(cells)}, np.array(lines, np.int32), options.settings)
    if len(days := sorted(set(sheet.dates("date").tolist()))) > 1:
        cause = f"the titles have several dates: {', '.join(map(iso, days))}"
        raise DataError(cause, "Give the date of the list with `--date`.", table.place)
    return int(days[0])


def _date_in(cell: Cell) -> Cell:
    """The date that a cell is, or that it has among other words, as in `As of 26-Oct-2026`."""
    if not isinstance(cell, str):
        return cell if is_date(cell) else None
    parts = re.split(r"[\s()]+|:(?=\s|$)", cell[:300])
    for count in range(_MOST_DATE_WORDS, 0, -1):
        for start in range(len(parts) - count + 1):
            if is_date(text := " ".join(parts[start : start + count]).strip(" .,")):
                return text
    return None
