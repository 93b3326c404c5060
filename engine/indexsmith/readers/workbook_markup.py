"""What the XML of a workbook says of its cells and calamine does not report.

Calamine gives the values. It gives no number formats, it reads a failed or uncalculated formula as an empty
cell, and it takes memory for every cell of the rectangle that a sheet's values span.
"""

from __future__ import annotations

import html
import re
from collections import Counter
from dataclasses import dataclass, field
from functools import cache
from xml.etree import ElementTree
from zipfile import ZipFile

from indexsmith.readers.cells import FailedFormula

_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
_LITERAL_TEXT = re.compile(r'"[^"]*"|[\\_*].|\[[^\[\]]*\]')
_ROW_OR_CELL = re.compile(
    rb"<(?:\w{1,16}:)?(?:row(?P<row>(?:\s[^<>]*)?)>|c(?P<cell>(?:\s[^<>]*)?)>\s*"
    rb"(?:<(?:\w{1,16}:)?f\b[^<>]*>(?P<formula>[^<]*)(?:</(?:\w{1,16}:)?f>)?\s*)?"
    rb"(?:<(?:\w{1,16}:)?(?P<kind>v|is)\b[^<>]*>(?P<value>[^<]*))?)"
)
_ADDRESS = re.compile(rb"""\sr=["']([A-Za-z]*)([0-9]+)["']""")
_STYLE = re.compile(rb"""\ss=["']([0-9]+)["']""")
_TYPE = re.compile(rb"""\st=["'](\w+)["']""")
_TO_BE_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)["']""")


@dataclass
class SheetMarkup:
    """Rows and columns count from 0."""

    filled: Counter[int] = field(default_factory=Counter)
    """The number of cells with a value in each row."""
    last_column: int = 0
    formats: dict[tuple[int, int], str] = field(default_factory=dict)
    """The number formats that change what a cell shows: percentages, and leading zeros."""
    failures: dict[tuple[int, int], FailedFormula] = field(default_factory=dict)


class WorkbookMarkup:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        book = archive.read("xl/workbook.xml")
        self.parts: dict[str, str] = {}
        """The file inside the archive for each sheet, by its name."""
        for sheet in ElementTree.fromstring(book).iterfind(".//{*}sheet"):
            target = next((targets[link] for key, link in sheet.items() if key.endswith("}id")), "")
            self.parts[sheet.attrib["name"]] = target[1:] if target.startswith("/") else f"xl/{target}"
        if len(set(self.parts.values())) < len(self.parts):
            raise ValueError("two sheets share their cells")
        # Some programs store 0 as the result of every formula, and ask the spreadsheet to calculate them.
        self._zero_is_no_result = bool(_TO_BE_CALCULATED.search(book))
        self._formats = self._read_formats()

    def sheet(self, name: str) -> SheetMarkup:
        markup = SheetMarkup()
        row = column = -1
        for found in _ROW_OR_CELL.finditer(self._archive.read(self.parts[name])):
            row_attributes, attributes, formula, kind, value = found.groups()
            if attributes is None:
                address = _ADDRESS.search(row_attributes)
                row, column = int(address[2]) - 1 if address else row + 1, -1
                continue
            address = _ADDRESS.search(attributes)
            row, column = (int(address[2]) - 1, _column_number(address[1])) if address else (row, column + 1)
            if kind is None and formula is None:
                continue
            markup.filled[row] += 1
            markup.last_column = max(markup.last_column, column)
            if self._formats and (style := _STYLE.search(attributes)) and int(style[1]) in self._formats:
                markup.formats[row, column] = self._formats[int(style[1])]
            may_fail = kind != b"is" and (formula is not None or value.startswith(b"#"))
            if may_fail and (failure := self._failure(attributes, formula, value)):
                markup.failures[row, column] = failure
        return markup

    def _failure(self, attributes: bytes, formula: bytes | None, value: bytes | None) -> FailedFormula | None:
        cell_type = found[1] if (found := _TYPE.search(attributes)) else b"n"
        if cell_type == b"e" and value:
            return FailedFormula(value.decode())
        is_empty_text = cell_type == b"str" and value is not None
        has_no_result = (not value and not is_empty_text) or (value == b"0" and self._zero_is_no_result)
        if formula is not None and has_no_result:
            return FailedFormula("=" + html.unescape(formula.decode()))
        return None

    def _read_formats(self) -> dict[int, str]:
        """For each style that matters, `%` or the zeros to which a whole number is padded."""
        if "xl/styles.xml" not in self._archive.namelist():
            return {}
        styles = ElementTree.fromstring(self._archive.read("xl/styles.xml"))
        codes = _BUILT_IN_FORMATS | {
            each.get("numFmtId", ""): each.get("formatCode", "")
            for each in styles.iterfind("{*}numFmts/{*}numFmt")
        }
        formats = {}
        for style, each in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
            code = codes.get(each.get("numFmtId", ""), "")
            if "%" in _LITERAL_TEXT.sub("", code):
                formats[style] = "%"
            elif re.fullmatch("0{2,20}", code):
                formats[style] = code
        return formats


@cache
def _column_number(letters: bytes) -> int:
    """`A` is 0 and `AA` is 26."""
    if len(letters) > 3:
        raise ValueError("a cell lies beyond the last column")
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters.upper()))) - 1
