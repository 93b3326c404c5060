"""From bytes to text."""

from __future__ import annotations

import codecs
import re

from indexsmith.errors import DataError, Location
from indexsmith.readers.settings import Settings

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),  # before UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SIGNATURES = {
    b"PK\x03\x04": "a workbook or a zip archive",
    b"PAR1": "a Parquet file",
    b"\xd0\xcf\x11\xe0": "an old or a protected Excel workbook",
    b"\x1f\x8b": "a gzip archive",
    b"%PDF": "a PDF document",
    b"<!DOCTYPE": "a web page",
    b"<!doctype": "a web page",
    b"<html": "a web page",
    b"<?xml": "an XML document",
}
_OTHER_SCRIPT = re.compile(r"[^\x00-\x7f\xa0–—•·]{4}")
"""No Western word has four such letters in a row, but Cyrillic or Chinese does when it is misread."""


def declared_encoding(head: bytes, settings: Settings) -> str:
    """The encoding that the first bytes or the settings give. Nothing for UTF-8 or Windows-1252 unmarked."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if settings.encoding:
        return codecs.lookup(settings.encoding).name.removesuffix("-sig")
    even, odd = head[0:400:2].count(0), head[1:400:2].count(0)
    if max(even, odd) > len(head[:400]) // 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return ""


def decode(data: bytes, file: str, settings: Settings) -> tuple[str, str]:
    """The text of a file, with its byte-order mark if it has one, and the encoding that it is in."""
    for signature, kind in _SIGNATURES.items():
        if data.startswith(signature):
            raise DataError(
                f"the file is {kind}, not a table in text",
                "Save it as CSV, xlsx or Parquet, under a name that ends accordingly.",
                Location(file),
            )
    encoding = declared_encoding(data, settings) or _unmarked_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
    else:
        odd = text.find("\0")
        if odd < 0 and encoding == "cp1252" and not settings.encoding and (run := _OTHER_SCRIPT.search(text)):
            odd = run.start()
        if odd < 0:
            return text, encoding
        line = text.count("\n", 0, odd) + 1
    raise DataError(
        f"the line is not text in {encoding}: the file is damaged, or in another encoding",
        f"{settings.advice('encoding', 'NAME')}, or save the file as UTF-8.",
        Location(file, line),
    )


def _unmarked_encoding(data: bytes) -> str:
    """Windows-1252 if most of what is not ASCII is not UTF-8 either. One bad byte leaves UTF-8 what it is."""
    if data.isascii():
        return "utf-8"
    text = data.decode("utf-8", "replace")
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    return "cp1252" if 2 * text.count("\ufffd") > beyond_ascii else "utf-8"
