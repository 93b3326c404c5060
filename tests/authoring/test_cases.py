"""`test`: the catalogue's cases, and what an author sees when one fails."""

import pytest

from indexsmith.api.authoring import run_tests
from indexsmith.bundle import RULES
from indexsmith.rulebook import RuleLoader, catalogue_paths
from support.running import indexsmith

FILES = sorted(RULES.rglob("*.test.yaml"))
TEST = "basket.test.yaml"


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_the_cases_of_the_catalogue(path):
    outcomes = run_tests(path)
    assert outcomes
    assert not [f"{tested.name}: {fault}" for tested in outcomes for fault in tested.faults]


def test_each_family_has_cases():
    tested = {path.name.removesuffix(".test.yaml") for path in FILES}
    rules = RuleLoader().load(catalogue_paths())
    assert {rule.family for rule in rules} == {rule.family for rule in rules if rule.id in tested}


MEMBERS, WEIGHTS, LEVEL = "[A, B, C, D]", "{A: 40%, B: 30%, C: 20%, D: 10%}", "2024-03-18: 1040.00"
FAILING = [
    (LEVEL, "2024-03-18: 1040.01", "the level on 2024-03-18 is 1040.00, but 1040.01 is expected"),
    (LEVEL, "2024-03-18: null", "is 1040.00, but none is expected"),
    (LEVEL, "2024-03-16: 1000", "there is no level on 2024-03-16"),
    (LEVEL, "2024-03-20: 1030", "The levels run from 2024-03-15 to 2024-03-19"),
    (LEVEL, "2024-02-30: 1030", "is not a date"),
    (LEVEL, "2024-03-18: 1,040.00", "must be a number"),
    (MEMBERS, "[A, B, C, D, E]", "E is expected, but is no member after the close of 2024-03-15"),
    (MEMBERS, "[A, B, C, D, E]", "all 4 seats are taken"),
    (MEMBERS, "[A, B, C]", "D is not expected, but is a member"),
    (MEMBERS, "[A..D]", "is no range of ids"),
    (f"2024-03-15: {MEMBERS}", f"2024-04-15: {MEMBERS}", "there is no portfolio on 2024-04-15"),
    (WEIGHTS, "{A: 40.01%}", "the weight of A on 2024-03-15 is 40.00%"),
    (WEIGHTS, "{A: 0}", "is 0.4000, but 0 is expected"),
    (WEIGHTS, "{E: 0%}", "E is no member"),
    (f"2024-03-15: {WEIGHTS}", f"2024-03-18: {WEIGHTS}", "last on 2024-03-15"),
    ("variant: pr-eur", "variant: pr-usd", "has no variant `pr-usd`"),
    ("      weights:", "      weigths:", "Did you mean `weights`?"),
    ("2024-03-18, 110,", "2024-03-18, -110,", "-110"),
    ("2024-03-18, 110,", "2024-03-18, 110,5,", "the row has 7 cells, but the header has 6"),
    ("2024-03-18, 110,", "2024-03-18..2024-03-15, 110,", "is no range of trading days"),
    ("  actions: |", "  actions: >", "Write `|` after the colon"),
    ("    E,  EUR", "    E1..E99999,  EUR", "at most 10,000 ids"),
]


@pytest.mark.parametrize(("old", "new", "words"), FAILING)
def test_a_failure_names_its_line(edit, old, new, words):
    line = edit(old, new, TEST)
    result = indexsmith("test", "basket.yaml")
    assert result.exit_code == 1
    assert "FAILED" in result.stdout
    assert f"{TEST}:{line}:" in result.stderr
    assert words in result.stderr


def test_a_changed_rule_fails_its_cases_and_no_others(edit):
    edit("value: 40%", "value: 50%")
    result = indexsmith("test", ".")
    assert (result.exit_code, result.stdout.splitlines()[-1]) == (1, "1 passed, 2 failed.")


@pytest.mark.parametrize(
    ("cap", "words", "ok"), [("20%", "cannot be met", True), ("20%", "other", False), ("40%", "cap", False)]
)
def test_an_expected_error(here, edit, cap, words, ok):
    edit("value: 40%", f"value: {cap}")
    with (here / TEST).open("a") as file:
        file.write(f"  - {{name: last, expect: {{error: {words}}}}}\n")
    assert run_tests(TEST)[-1].ok is ok


def test_no_tests_is_no_success(here, edit):
    (here / TEST).unlink()
    (here / "empty").mkdir()
    assert "basket.test.yaml" in indexsmith("test", "basket.yaml").stderr
    assert [indexsmith("test", name).exit_code for name in ("basket.yaml", "empty")] == [1, 1]
