"""Users' text stays text in a terminal, a spreadsheet and a page."""

import json
from pathlib import Path

import yaml
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

from indexsmith import cli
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


def test_every_command_prints_through_one_function():
    sources = Path(cli.__file__).parent.rglob("*.py")
    assert [path.name for path in sources if "click.echo" in path.read_text("utf-8")] == ["terminal.py"]


def test_a_summary_shows_control_codes_as_text(tmp_path):
    (tmp_path / "a.csv").write_text("Date,Z\x07\n2024-03-15,1\n")
    done = CliRunner().invoke(cli.main, ["import", str(tmp_path / "a.csv"), "--data", str(tmp_path / "data")])
    assert "Z\\x07: 1 added" in done.stdout and "\x07" not in done.output
