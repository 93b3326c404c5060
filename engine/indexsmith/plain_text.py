"""Text from a file, a rule or an option, made safe to show in a terminal and to open in a spreadsheet.

The same job for web pages is done by `site/markup.py`.
"""

from __future__ import annotations

import re

FORMULA_MARKS = ("=", "+", "-", "@", "\t", "\r")
"""A spreadsheet takes a cell that begins with one of these for a formula."""

_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")
_CONTROL_CHARACTERS = re.compile(
    r"[\x00-\x08\x0b-\x1f\x7f-\x9f"  # all control codes but the tab and the line feed
    r"\u2028-\u202e\u2066-\u2069"  # separators of lines, and changes of the direction of writing
    r"\ud800-\udfff]"  # the bytes of a file's name that are not text
)


def for_terminal(text: str) -> str:
    """The text with each character that a terminal would act on written as an escape, such as `\\x1b`.

    Tabs and line feeds stay. Text that was valid JSON is still valid, and has the same meaning.
    """
    return _CONTROL_CHARACTERS.sub(_escape, text)


def on_one_line(text: str) -> str:
    """The text as `for_terminal` gives it, but unable to begin a line of its own."""
    return for_terminal(text).replace("\n", "\\n").replace("\t", "\\t")


def _escape(found: re.Match[str]) -> str:
    code = ord(found[0])
    return ascii(found[0])[1:-1] if code < 0x20 else f"\\u{code:04x}"


def for_spreadsheet(text: str) -> str:
    """A cell of a CSV file, with an apostrophe in front if a spreadsheet would take it for a formula."""
    is_formula = text.lstrip("'").startswith(FORMULA_MARKS) and not _NEGATIVE_NUMBER.fullmatch(text)
    return f"'{text}" if is_formula else text


def from_spreadsheet(cell: str) -> str:
    """The text from which `for_spreadsheet` made a cell."""
    return cell[1:] if cell.startswith("'") and cell.lstrip("'").startswith(FORMULA_MARKS) else cell
