"""Remedies for formulas that are written as in a spreadsheet, a guide or another language."""

from __future__ import annotations

import re

_COMMA = "Inside `[...]` or `{...}`, put quotes round a formula that has a comma."
_NUMBERS = "Write numbers as `1_000_000`, `1e6` or `0.5`."
_KEYWORDS = "and|or|not|in|if|then|else|otherwise|per|asc|desc"

_IN_CONTEXT = [
    # What the text ends with before the slip, what it goes on with, and the remedy.
    (r"\bin\s*\([^()]*", ",", "Write a list as `[a, b]`."),
    (r"\d", r"[.,']\d", _NUMBERS),
    (r"\d\s?", r"(k|mn|bn|mio|mrd|million|billion)\b", _NUMBERS),
    (r"\d\s?", r"[dwmy]\b", "Write a duration as `3 months` or `10 trading days`, and a million as `1e6`."),
    (r"\d\s+", r"\d", _NUMBERS),
    ("", r"per\s?cent\b", "Write a percentage as `10%`."),
    ("=", "[<>]", "Write `>=` or `<=`."),
    ("<", ">", "Write `!=` for unequal."),
    (r"^\s*", "=", "A formula does not begin with `=`."),
    (r"\*", r"\*", "Write `^` for a power."),
    (r"\bif\s*\([^()]*", "[,;]", "Write `if a then b else c`."),
    ("", r"(ascending|descending)\b", "Write `asc` or `desc`."),
    (r"\w", r"\[", "For an earlier value, write `as_of(date - 1 trading day, x)`, or keep it under `state`."),
    (r"\s", r"x\s", "Write `*` to multiply."),
]
_ALONE = {
    "&": "Write `and`.",
    "|": "Write `or`.",
    "!": "Write `not`, or `!=` for unequal.",
    "%": "A percent sign belongs to a number, as in `10%`.",
    ".": "Write a digit on each side of a decimal point. Names have no parts.",
    ",": "A comma parts the arguments of a function. Join conditions with `and`.",
    ";": "Write `,` between the arguments of a function.",
    "?": "Write `if a then b else c`.",
    "≥": "Write `>=`.",
    "≤": "Write `<=`.",
    "≠": "Write `!=`.",
    "÷": "Write `/`.",
    ")": "Check that the brackets pair up and that nothing is missing before this one.",
    "if": "Put brackets round an `if` inside a larger formula.",
    "desc": "`desc` belongs after a sort key only.",
    **dict.fromkeys("×·", "Write `*`."),
    **dict.fromkeys("–—−", "Write the plain minus sign `-`."),
    **dict.fromkeys("\"'", "Close the quotes."),
    **dict.fromkeys("“”„\u2018\u2019", 'Write straight quotes: `"`.'),
    **dict.fromkeys("€$£", "Write the number alone. Amounts are in the index's currency."),
    **dict.fromkeys(("<", ">", "<=", ">=", "="), "Compare two values at a time, and join with `and`."),
}


def remedy_for(text: str, offset: int, found: str) -> str:
    """For the word or character `found` at `offset`, which is empty at the end of the text."""
    before, after, words = text[:offset][-200:], text[offset:], text.split()
    for ending, going_on, remedy in _IN_CONTEXT:
        if re.match(going_on, after, re.IGNORECASE) and re.search(f"{ending}$", before, re.IGNORECASE):
            return remedy
    if not found.islower() and re.fullmatch(_KEYWORDS, found.lower()):
        return f"Write `{found.lower()}` in small letters."
    if found in ("", ")") and text.count("(") != text.count(")"):
        return f"A `{')' if text.count('(') > text.count(')') else '('}` is missing. {_COMMA}"
    if words.count("if") > min(words.count("then"), words.count("else")):
        return "Write `if a then b else c`, with all three parts."
    if not found:
        return "Finish it, or remove the last operator."
    if found in _ALONE:
        return _ALONE[found]
    if found.isidentifier() and (name := re.search(r"\b([A-Za-z_]\w*) $", before)):
        return f"An operator is missing before it, or the two words are one name, as `{name[1]}_{found}`."
    if found.isascii() and (found.isalnum() or found[0] in "_+-*/^([]\"'"):
        return "An operator or a value is missing before it."
    return "Remove it, or put the text that holds it in quotes."
