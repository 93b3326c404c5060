"""Any text gives a result or one of our errors."""

import copy
import json
from contextlib import suppress
from functools import cache

import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from indexsmith.api.authoring import diff, run_tests, show
from indexsmith.api.checking import check
from indexsmith.bundle import RULES
from indexsmith.documents import parse_document, plain, read_document
from indexsmith.errors import RuleError
from indexsmith.language.parser import SyntaxFault, parse
from indexsmith.rulebook import catalogue_paths

NAMES = "price shares country date id p q K x level weight cap_factor is_member Base performance U"
FUNCTIONS = "sum count round rank seats as_of mean_over known member_of next_event min variance"
OPERATORS = "+ - * / ^ = != < >= and or in otherwise"
OTHERS = "if then else not per desc asc true ( ) ( ) [ ] , , 0 1 -1 2.5 1e99 10% 2024-02-30 2024-03-15 'DE'"
WORDS = f"{NAMES} {FUNCTIONS} {OPERATORS} {OTHERS}".split()
formulas = st.lists(st.sampled_from([*WORDS, "3 months", "0 days"]), max_size=9).map(" ".join)
atoms = st.sampled_from(
    [
        "price",
        "country",
        "date",
        "is_member",
        "0",
        "2",
        "0.5",
        "'DE'",
        "true",
        "3 months",
        "[]",
        "[1]",
        "['a']",
    ]
)
well_formed = st.recursive(
    atoms,
    lambda inner: st.one_of(
        st.builds("({} {} {})".format, inner, st.sampled_from(OPERATORS.split()), inner),
        st.builds("(if {} then {} else {})".format, inner, inner, inner),
        st.builds(
            lambda name, arguments, per: f"{name}({', '.join(arguments)}{per})",
            st.sampled_from(FUNCTIONS.split()),
            st.lists(inner, max_size=3),
            st.sampled_from(["", "", " per country", " per price", " desc"]),
        ),
    ),
    max_leaves=6,
)
ODD = [None, True, 0, -1, 10**29, 0.5, "", " ", "x", "0000-00-00", "\0", "a" * 300 + ".yaml", "1 day", "1\n"]
values = st.sampled_from([*ODD, [], {}, [None], [[]], [{}], {"x": None}, {"x": {}}]) | formulas | well_formed
pieces = st.sampled_from(
    [*"\n\n :-[]{},#&*!|>'\"%?\t", ": ", "\n  ", "- ", "---", "id", "a", "1", "<<", "\\"]
)


def places(node, path=()):
    for key in node if isinstance(node, dict) else range(len(node)) if isinstance(node, list) else ():
        if key not in ("about", "interpretation", "section"):
            yield (*path, key)
            yield from places(node[key], (*path, key))


def mutated(data, document):
    document = copy.deepcopy(document)
    for _ in range(data.draw(st.integers(1, 3))):
        if not (paths := list(places(document))):
            break
        *above, key = data.draw(st.sampled_from(paths))
        holder = document
        for step in above:
            holder = holder[step]
        if data.draw(st.integers(0, 3)):
            holder[key] = copy.deepcopy(data.draw(values))
        else:
            del holder[key]
    return document


@cache
def forms(id_):
    """A rule as its file has it, and with all that it inherits."""
    return plain(read_document(catalogue_paths()[id_])), plain(parse_document(show(id_), id_))


def assert_result_or_located_faults(path):
    checked = check(path)
    assert all(fault.location and fault.cause for fault in checked.errors)
    assert checked.errors or checked.sound
    return checked.ok and checked.sound[0][0] == "index"


@settings(max_examples=400)
@given(st.text() | formulas | well_formed)
def test_the_parser_gives_a_tree_or_a_slip_inside_the_text(text):
    try:
        assert parse(text) == parse(f" {text} ")
    except SyntaxFault as slip:
        assert 0 <= slip.offset <= len(text)
        assert slip.remedy


@settings(max_examples=300)
@given(st.text() | st.lists(pieces).map("".join))
def test_any_text_is_a_mapping_or_a_fault(text):
    with suppress(RuleError):
        assert isinstance(parse_document(text, "rule.yaml"), dict)


@given(content=st.binary() | st.lists(pieces).map(lambda parts: "".join(parts).encode()))
def test_any_bytes_can_be_checked(tmp_path, content):
    (path := tmp_path / "rule.yaml").write_bytes(content)
    assert_result_or_located_faults(path)


@settings(max_examples=100)
@given(formula=well_formed, key=st.sampled_from(["where", "take", "initial"]))
def test_any_formula_can_be_checked(tmp_path, formula, key):
    rule = {"id": "x", "extends": "top-three", "selection": {key: formula, "rank": [formula]}}
    (path := tmp_path / "rule.yaml").write_text(json.dumps(rule))
    assert_result_or_located_faults(path)


@given(data=st.data(), id_=st.sampled_from(sorted(catalogue_paths())), whole=st.booleans())
def test_any_change_to_a_rule_of_the_catalogue_can_be_checked(tmp_path, data, id_, whole):
    (path := tmp_path / "rule.yaml").write_text(yaml.safe_dump(mutated(data, forms(id_)[whole])))
    if assert_result_or_located_faults(path):
        (shown := tmp_path / "shown.yaml").write_text(show(path), "utf-8")
        assert not diff(f"{path}@2999-01-01", shown).differences
        assert all(map(str, diff(id_, path).differences))


@given(data=st.data(), id_=st.sampled_from(["dax", "shortdax", "dax-dividend-points"]))
def test_any_change_to_a_test_file_can_be_run(tmp_path, data, id_):
    class Blocks(yaml.SafeDumper):
        def represent_scalar(self, tag, value, style=None):
            return super().represent_scalar(tag, value, "|" if "\n" in value else style)

    document = plain(read_document(next(RULES.rglob(f"{id_}.test.yaml"))))
    document["cases"] = [data.draw(st.sampled_from(document["cases"]))]
    (tmp_path / "rule.yaml").write_text(f"id: rule\nextends: {id_}\n")
    (tmp_path / "rule.test.yaml").write_text(yaml.dump(mutated(data, document), Dumper=Blocks))
    outcomes = run_tests(tmp_path)
    assert outcomes
    assert all(fault.location for tested in outcomes for fault in tested.faults)
