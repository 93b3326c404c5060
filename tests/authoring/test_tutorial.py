"""The manual's pages for authors, followed as a reader would."""

import re
import shlex
from pathlib import Path

from indexsmith.bundle import DOCS
from support.running import indexsmith, write_rule

BLOCK = re.compile(r'^```(\w+)(?: title="(.+)")?\n((?s:.*?))^```', re.MULTILINE)


def blocks(page):
    return BLOCK.findall((DOCS / page).read_text("utf-8"))


def run(command):
    program, *arguments = shlex.split(command)
    if program == "cat":
        return 0, Path(*arguments).read_text("utf-8")
    assert program == "indexsmith"
    result = indexsmith(*arguments)
    assert "warning" not in result.stderr
    return result.exit_code, result.stderr + result.stdout


def patched(text, lines):
    old, new = ("".join(line[1:] for line in lines.splitlines(True) if line[0] == sign) for sign in "-+")
    assert old in text
    return text.replace(old, new) if old else text + new


def test_the_tutorial_leads_from_nothing_to_a_tested_index_and_its_page(here):
    failures, printed = [], ""
    for language, title, body in blocks("getting-started/first-index.md"):
        path = here / title
        if language == "sh":
            for command in body.splitlines():
                code, printed = run(command)
                failures += [command] * bool(code)
        elif language == "text":
            assert body in printed
        elif language == "diff":
            path.write_text(patched(path.read_text("utf-8"), body), "utf-8")
        else:
            path.parent.mkdir(exist_ok=True)
            first_line = path.read_text("utf-8").splitlines(True)[0] if path.exists() else ""
            path.write_text(first_line + body, "utf-8")
    assert failures == ["indexsmith check green-three.yaml"]  # the slip that it makes on purpose
    page = (here / "site/guides/green-three.html").read_text("utf-8")
    assert all(
        words in page for words in ("Green Three", "The cap falls to 40%.", "<math", "<svg", "ynthetic")
    )


def test_the_example_of_a_test_file_passes(here):
    write_rule(here, "id: mine\nextends: dax\n", "mine")
    write_rule(
        here,
        next(body for *_, body in blocks("how-to/check-and-test-rules.md") if "cases:" in body),
        "mine.test",
    )
    assert indexsmith("test", "mine.yaml").stdout.endswith("1 passed, 0 failed.\n")
