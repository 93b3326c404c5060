"""Rules share what they inherit unchanged, and nothing else."""

import json

import pytest

from indexsmith import RuleError
from indexsmith.documents import pack, parse_document
from indexsmith.rulebook import RuleLoader
from support.running import write_rule

PARENT = """\
extends: blocks/deutsche-boerse-equity
parameters: {Limit: 10%}
adjustments: {distribution_limit: {share: Limit}}
"""


def load(folder, **own):
    """The rules of some indices that extend one file, each with its own further lines."""
    write_rule(folder, PARENT, "parent")
    shared = "extends: parent\nbase: {date: 2024-03-11, level: 1000}\nvariants: {pr-eur: {}}\n"
    paths = [write_rule(folder, f"id: {name}\n{shared}{text}", name) for name, text in own.items()]
    return [each.first_variant.versions[0] for each in RuleLoader().load(paths)]


def test_an_inherited_section_is_read_once_and_its_formulas_count_for_each_rule(tmp_path):
    first, second = load(tmp_path, first="", second="")
    assert first.adjustments is second.adjustments
    assert first.attributes is second.attributes
    assert first.expressions == second.expressions


def test_an_inherited_section_follows_the_parameters_of_each_rule(tmp_path):
    rules = load(tmp_path, first="", second="parameters: {Limit: 25%}", third="")
    assert [float(each.adjustments.limit.size.constant) for each in rules] == [0.1, 0.25, 0.1]


def test_a_parameter_that_spoils_an_inherited_section_is_refused_after_a_sound_rule(tmp_path):
    with pytest.raises(RuleError, match="must be from 0 to below 100%"):
        load(tmp_path, first="", second="parameters: {Limit: 200%}")


def test_the_same_fault_against_the_schema_is_reported_in_each_file(tmp_path):
    wrong = "level: {places: true}"
    with pytest.raises(RuleError) as caught:
        load(tmp_path, first="level: {places: 1}", second=wrong, third=wrong)
    files = [fault.location.file for fault in caught.value.faults]
    assert files == [str(tmp_path / "second.yaml"), str(tmp_path / "third.yaml")]


def test_a_packed_document_is_compact_json_with_the_place_of_each_value():
    document = parse_document("ä: [1, 0.50]\nb: 'x\"y'\nc: null", "ü.yaml")
    items = [["value", ["ü.yaml", 1, 5], 1], ["decimal", ["ü.yaml", 1, 8], "0.50"]]
    entries = [
        ["ä", ["list", ["ü.yaml", 1, 1], items]],
        ["b", ["value", ["ü.yaml", 2, 1], 'x"y']],
        ["c", ["value", ["ü.yaml", 3, 1], None]],
    ]
    assert pack(document) == json.dumps(["map", ["ü.yaml", 1, 1], entries], separators=(",", ":"))
