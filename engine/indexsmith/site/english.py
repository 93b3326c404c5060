"""Dates, numbers and lists as English has them."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction

from markupsafe import Markup, escape

from indexsmith.calendar.phrases import MONTHS
from indexsmith.days import Day, to_date
from indexsmith.exact import fixed
from indexsmith.site.markup import fill, joined

_SCALES = {"billion": 10**9, "million": 10**6}


def month_name(month: int) -> str:
    return MONTHS[month - 1].title()


def long_date(day: Day) -> str:
    date = to_date(day)
    return f"{date.day} {month_name(date.month)} {date.year}"


def amount(value: Fraction) -> str:
    """A number with all its digits."""
    for word, scale in _SCALES.items():
        if value >= scale and (value * 100) % scale == 0:
            return f"{fixed(value / scale, 2, 0)} {word}"
    whole, point, rest = fixed(abs(value), 30, 0).partition(".")
    return f"{'−' if value < 0 else ''}{int(whole):,}{point}{rest}"


def percent(share: float, places: int = 1) -> str:
    return f"{share:z,.{places}%}".replace("-", "−")


def counted(number: object, noun: str) -> str:
    return f"{number} {noun}{'' if str(number) == '1' else 's'}"


def places(number: int) -> str:
    return counted(number, "decimal place") if number else "a whole number"


def spaced(name: str) -> str:
    return name.replace("_", " ")


def listed(items: Iterable[str], last: str = "and") -> Markup:
    """`a`, `a and b`, `a, b and c`."""
    *most, final = list(items) or [""]
    return fill("{} {} {}", joined(most, ", "), last, final) if most else escape(final)


def capital(text: str) -> Markup:
    """With its first letter raised, unless it begins with an element."""
    safe = str(escape(text))
    return Markup(safe[:1].upper() + safe[1:])


def sentence(text: str) -> Markup:
    return capital(text) + ("" if not text or text.endswith((".", "?", "!", ":")) else ".")


def article(noun: str) -> str:
    return f"{'an' if noun[:1].lower() in 'aeio' else 'a'} {noun}"


def day_name(event: str) -> str:
    name = spaced(event)
    return name if name.endswith(("day", "date")) else f"{name} day"
