"""A clean table, saved again in the ways that users' programs save it."""

import csv
import io
import random
import re
from datetime import date

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq

DATE_COLUMNS = {"date", "ex_date", "from", "to"}
TEXT_COLUMNS = {"id", "name", "isin", "currency", "country", "exchange", "type", "new_id", "universe"}


def read_rows(path):
    with path.open(encoding="utf-8", newline="") as stream:
        return list(csv.reader(stream))


def _convert(rows, dates=str, numbers=str, empty=""):
    header, *body = rows
    kinds = [dates if name in DATE_COLUMNS else str if name in TEXT_COLUMNS else numbers for name in header]
    return [header, *([kind(c) if c else empty for kind, c in zip(kinds, row, strict=True)] for row in body)]


def _dates(pattern):
    return lambda cell: date.fromisoformat(cell).strftime(pattern)


def _numbers(mark, thousands=""):
    def show(cell):
        whole, point, part = cell.partition(".")
        return re.sub(r"(?<=\d)(?=(\d{3})+$)", thousands, whole) + (mark if point else "") + part

    return show


def _text(change=list, delimiter=",", encoding="utf-8", ending="\n", quoting=csv.QUOTE_MINIMAL):
    def save(rows, stem):
        out = io.StringIO()
        csv.writer(out, delimiter=delimiter, lineterminator=ending, quoting=quoting).writerows(change(rows))
        stem.with_suffix(".csv").write_bytes(out.getvalue().encode(encoding))

    return save


def _titled(rows):
    return [["Übersicht, synthetic title"], ["Stand", "01.07.2015"], [], *rows]


def _spaced(rows):
    return [rows[0], [], *rows[1:3], [""] * len(rows[0]), *rows[3:], [], []]


def _shuffled(rows):
    return [rows[0], *random.Random(5).sample(rows[1:], len(rows) - 1)]


def _loud_header(rows):
    return [[f" {name.replace('_', ' ').upper()} " for name in rows[0]], *rows[1:]]


def _german(rows):
    return _titled(_spaced(_loud_header(_shuffled(_convert(rows, _dates("%d.%m.%Y"), _numbers(",", "."))))))


def _parquet(rows, stem):
    header, *body = _convert(rows, date.fromisoformat, float, None)
    columns = {name: [row[position] for row in body] for position, name in enumerate(header)}
    pq.write_table(pa.table(columns), stem.with_suffix(".parquet"), row_group_size=5000)


def _workbook(rows, stem):
    book = openpyxl.Workbook()
    for row in _titled(_convert(rows, date.fromisoformat, float, None)):
        book.active.append(row)
    book.save(stem.with_suffix(".xlsx"))


def _folder(rows, stem):
    stem.mkdir()
    half = len(rows) // 2
    _text()(rows[:half], stem / "first")
    _parquet([rows[0], *rows[half:]], stem / "second")


WAYS = {
    "parquet": _parquet,
    "xlsx": _workbook,
    "folder": _folder,
    "byte-order mark": _text(encoding="utf-8-sig", ending="\r\n", quoting=csv.QUOTE_ALL),
    "utf-16 with tabs": _text(delimiter="\t", encoding="utf-16"),
    "windows-1252 with titles": _text(_titled, encoding="cp1252"),
    "semicolons": _text(delimiter=";"),
    "decimal commas": _text(lambda rows: _convert(rows, numbers=_numbers(",")), ";"),
    "thousands commas": _text(lambda rows: _convert(rows, numbers=_numbers(".", ","))),
    "month first": _text(lambda rows: _convert(rows, _dates("%m/%d/%Y"))),
    "month names": _text(lambda rows: _convert(rows, _dates("%d-%b-%y"))),
    "loud header": _text(_loud_header),
    "empty rows": _text(_spaced),
    "shuffled": _text(_shuffled),
    "german excel": _text(_german, ";", "cp1252", "\r\n"),
}


def save_folder(source, target, way):
    """Save each CSV table of a folder in one of the WAYS."""
    target.mkdir(exist_ok=True)
    for path in source.glob("*.csv"):
        WAYS[way](read_rows(path), target / path.stem)
    return target
