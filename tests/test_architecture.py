"""The shape of the package."""

import ast
import re
import subprocess
import sys

import pytest

import indexsmith
from indexsmith.cli import main
from indexsmith.rulebook import catalogue_paths

LAYERS = [
    *(
        "errors",
        "days",
        "bundle",
        "exact",
        "documents",
        "calendar",
        "language",
        "actions",
        "rulebook",
        "market",
    ),
    *("calculation", "readers", "checks", "importers", "batch", "publication"),
    *("explanation", "forecasting", "reconciliation", "authoring", "live", "site", "demo"),
    *("api", "cli", "__main__", "__init__"),
]


@pytest.fixture(scope="module")
def sources(repository):
    root = repository / "engine/indexsmith"
    return {path.relative_to(root): path.read_text("utf-8") for path in root.rglob("*.py")}


def imported(text):
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_imports_run_one_way(sources):
    against = [
        (str(path), name)
        for path, text in sources.items()
        for name in imported(text)
        if name.startswith("indexsmith.")
        and LAYERS.index(name.split(".")[1]) > LAYERS.index(path.parts[0].removesuffix(".py"))
    ]
    assert against == []


def test_the_calculation_reads_no_file_and_no_clock(sources):
    outside = {"os", "pathlib", "time", "datetime", "sqlite3", "pyarrow"}
    texts = [text for path, text in sources.items() if path.parts[0] == "calculation"]
    assert {name.split(".")[0] for text in texts for name in imported(text)} & outside == set()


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
