"""Users' text stays text in a terminal, a spreadsheet and a page."""

import json

import yaml
from hypothesis import given
from hypothesis import strategies as st

from indexsmith.errors import Fault, Location
from indexsmith.plain_text import for_spreadsheet, for_terminal, from_spreadsheet
from indexsmith.site.markup import page


def test_a_fault_shows_control_codes_as_text():
    fault = Fault("there is no `Z\x1b]0;title\x07\nerror: x`", "Add `\x9b\u202e`.", Location("a\rb.csv", 2))
    assert str(fault) == "a\\rb.csv:2: there is no `Z\\x1b]0;title\\x07\\nerror: x`\n  Add `\\u009b\\u202e`."


@given(st.text())
def test_json_keeps_its_meaning_in_a_terminal(text):
    assert json.loads(for_terminal(json.dumps(text, ensure_ascii=False))) == text


@given(st.text("'=+-@\t1a", max_size=5))
def test_a_cell_is_no_formula_and_reads_back(text):
    cell = for_spreadsheet(text)
    assert not cell.startswith(("=", "+", "@", "\t"))
    assert from_spreadsheet(cell) == text


@given(st.text("a🌱:#-[]\x7f", min_size=1, max_size=8))
def test_any_title_is_read_back_from_the_front_matter(title):
    assert yaml.safe_load(page(title, []).split("\n---\n")[0]) == {"title": title}
