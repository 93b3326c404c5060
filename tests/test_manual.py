"""Every command that the manual shows with its output is run, and prints that output."""

import shutil

import pytest

from indexsmith.bundle import DOCS, ROOT
from support.manual import COMMAND, blocks, follow, matches

PAGES = [
    page
    for page in [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
    if any(language == "console" for language, *_ in blocks(page))
]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_the_commands_of_a_page_print_what_it_shows(page, tmp_path, monkeypatch, request):
    if "demo/data" in page.read_text("utf-8"):
        shutil.copytree(request.getfixturevalue("demo_data"), tmp_path / "demo/data")
    monkeypatch.chdir(tmp_path)
    follow(page)


@pytest.mark.parametrize("page", sorted(DOCS.glob("how-to/*.md")), ids=lambda page: page.name)
def test_a_how_to_opens_with_a_command_and_its_output(page):
    """Only the files that the command reads may come before it."""
    language, body = next((language, body) for language, title, body in blocks(page) if not title)
    assert language == "console"
    assert any(shown.strip(". \n") for _, shown in COMMAND.findall(body))
    assert body in page.read_text("utf-8").split("\n## ")[0]


@pytest.mark.parametrize(
    ("shown", "printed", "alike"),
    [
        ("", "", True),
        ("", "a\n", False),
        ("a\n...\nd\n", "a\nb\nc\nd\n", True),
        ("a ... z\n", "a to z\n", True),
        ("level 100.00\n", "level 100.01\n", False),
        ("a\n", "a\nb\n", False),
    ],
)
def test_only_three_dots_stand_for_other_output(shown, printed, alike):
    assert bool(matches(shown, printed)) == alike
