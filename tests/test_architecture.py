"""The shape of the package. import-linter holds its layers, with the contracts in pyproject.toml."""

import re
import subprocess
import sys
from graphlib import TopologicalSorter

import grimp
import pytest

import indexsmith
from indexsmith.cli import main
from indexsmith.rulebook import catalogue_paths


@pytest.fixture(scope="module")
def sources(repository):
    root = repository / "engine/indexsmith"
    return {path.relative_to(root): path.read_text("utf-8") for path in root.rglob("*.py")}


def test_no_modules_import_each_other_in_a_circle():
    """The contracts compare siblings, so they miss a circle through a package's own `__init__.py`."""
    graph = grimp.build_graph("indexsmith", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    in_order = list(TopologicalSorter(imports).static_order())  # raises an error that names any circle
    assert in_order.index("indexsmith.market.market") < in_order.index("indexsmith.calculation.figures")


def test_the_calculation_and_the_market_call_nothing_that_opens_a_file_or_asks_the_time(sources):
    calls = re.compile(
        r"(?<![\w.`])(?<!def )open\(|\.(now|today|read_text|read_bytes)\(|\bnp\.(load|fromfile)"
    )
    inner = {path: text for path, text in sources.items() if path.parts[0] in ("calculation", "market")}
    assert [str(path) for path, text in inner.items() if calls.search(text)] == []


def test_each_package_has_a_folder_of_tests(sources, repository):
    packages = {path.parts[0] for path in sources if len(path.parts) > 1}
    tested = {path.relative_to(repository).parts[1] for path in repository.glob("tests/*/**/test_*.py")}
    assert packages - tested == set()


def test_the_engine_knows_no_index(sources):
    ids = "|".join(id_.replace("-", ".") for id_ in catalogue_paths() if id_ != "dax")
    named = [
        str(p) for p, text in sources.items() if p.parts[0] != "demo" and re.search(ids, text, re.IGNORECASE)
    ]
    assert named == []


def test_every_public_name_is_documented(repository):
    page = (repository / "docs/reference/python.md").read_text("utf-8")
    assert [
        name for name in dir(indexsmith) if not getattr(indexsmith, name).__doc__ or f"`{name}" not in page
    ] == []


def test_every_command_has_a_function(repository):
    page = (repository / "docs/reference/python.md").read_text("utf-8")
    functions = dict(re.findall(r"^\| `(\w+)` \| `(\w+)\(", page, re.MULTILINE))
    assert sorted(functions) == main.list_commands(None)
    assert all(callable(getattr(indexsmith, name)) for name in functions.values())


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "indexsmith", "--help"]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert not re.findall(r"\| +(numpy|pyarrow|lark|yaml|jsonschema|rich)$", report, re.MULTILINE)
