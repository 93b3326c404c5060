"""A small synthetic market with two indices, and the text of generated pages."""

import html
import re
from datetime import date, timedelta
from textwrap import dedent

from indexsmith.days import to_day
from indexsmith.rulebook import RuleLoader
from indexsmith.site.guide import guide
from support.running import write_rule, write_tables

BASKET = """\
id: trio
name: Trio Index
family: Tests
extends: blocks/deutsche-boerse-equity
calendar: weekdays
base: {{date: 2024-01-02, level: 100}}
variants:
  pr-eur: {{isin: DE0008467440}}
weighting:
  caps: [{{each: company, limit: {cap}}}]
"""
DOUBLE = """\
id: double
name: Double Trio
family: Tests
kind: derived
calendar: weekdays
base: {date: 2024-01-02, level: 100}
variants:
  pr-eur: {}
inputs:
  U: {index: trio}
state:
  I_T: {start: level}
  U_T: {start: U}
level:
  formula: I_T * (1 + 2 * (U / U_T - 1))
triggers:
  close: {set: {I_T: level, U_T: U}}
"""


def write_market(folder, days=2, name="Alpha Works"):
    """A, B and C are worth 60, 20 and 20 on 2 January 2024. Then A alone moves, first by 10%."""
    dates = [day for n in range(days * 2) if (day := date(2024, 1, 2) + timedelta(n)).weekday() < 5][:days]
    closes = {"A": lambda n: 10 + n % 5, "B": lambda n: 10, "C": lambda n: 10}
    write_tables(
        folder,
        instruments=[{"id": id_, "name": name if id_ == "A" else id_, "currency": "EUR"} for id_ in closes],
        prices=[
            {"date": day, "id": id_, "close": close(n)}
            for n, day in enumerate(dates)
            for id_, close in closes.items()
        ],
        reference="""
            date,id,shares,free_float
            2024-01-02,A,6000000,1
            2024-01-02,B,2000000,1
            2024-01-02,C,2000000,1
        """,
    )
    (folder / "SYNTHETIC.md").write_text("Invented for a test.\n")
    return folder


def write_rules(folder, cap="50%"):
    write_rule(folder, BASKET.format(cap=cap), "trio")
    write_rule(folder, DOUBLE, "double")
    return folder


def text_of(markup):
    """What a reader sees, on one line."""
    spaced = re.sub(r"</?(p|div|dt|dd|td|th|li|cite|h\d)\b[^>]*>", " ", markup)
    return " ".join(html.unescape(re.sub("<[^>]*>", "", spaced)).split())


def guide_of(rule):
    """The Markdown of a guide, with the calendar of 2024."""
    return guide(RuleLoader().load(rule)[0], None, to_day("2024-06-03"))


def variation(folder, parent, text):
    """The text of the guide of an index that extends `parent` by `text`."""
    return text_of(guide_of(write_rule(folder, f"id: mine\nextends: {parent}\n{dedent(text)}")))
