"""The manual's table of sections, and the independence of the reference calculations."""

import re

import pytest


@pytest.fixture(scope="module")
def page(repository):
    return (repository / "docs/reference/guide-sections.md").read_text("utf-8")


def test_every_file_and_test_that_it_names_exists(repository, page):
    named = set(re.findall(r"((?:rules|tests)/[\w/.-]+)(?:::(\w+))?", page))
    assert len(named) > 100
    for path, test in named:
        assert (repository / path).exists(), path
        if test:
            assert f"\ndef {test}(" in (repository / path).read_text("utf-8"), f"{path}::{test}"


def test_each_row_has_a_test_or_says_why_not(page):
    rows = [line.split("|")[1:-1] for line in page.splitlines() if re.match(r"\| (?!Section)", line)]
    assert page.count("\n## ") == 5
    for section, _, rule, test in rows:
        assert ("::test_" in test) != ("No calculation: " in rule), section


def test_the_reference_calculations_import_nothing_from_the_engine(repository):
    sources = {path.name: path.read_text("utf-8") for path in repository.glob("tests/support/reference/*.py")}
    assert "laspeyres.py" in sources
    assert [name for name, source in sources.items() if "indexsmith" in source] == []
