"""Follows a page of the manual as a reader would, in the current folder.

A fenced block with a `title` is written to the file of that name, or applied to it if it is a `diff`. Each
command of a `console` block is run by the shell, and must print the lines below it. There, a line `...`
stands for any lines, and `...` within a line for any text.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

BLOCK = re.compile(r'^```(\w+)(?: title="(.+)")?\n((?s:.*?))^```', re.MULTILINE)
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)


def blocks(page):
    """The language, the title and the text of each fenced block."""
    return BLOCK.findall(Path(page).read_text("utf-8"))


def patched(text, diff):
    old, new = ("".join(line[1:] for line in diff.splitlines(True) if line[0] == sign) for sign in "-+")
    assert old in text
    return text.replace(old, new) if old else text + new


def matches(shown, printed):
    lines = [line.rstrip() for line in shown.strip("\n").splitlines()]
    pattern = "".join(
        r"(?:.*\n)*?" if line.strip() == "..." else ".*".join(map(re.escape, line.split("..."))) + r"\n"
        for line in lines
    )
    return re.fullmatch(pattern, "".join(f"{line.rstrip()}\n" for line in printed.strip("\n").splitlines()))


def run(command):
    """The exit code, and standard output and standard error together."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "PYTHONUTF8": "1", "PYTHONUNBUFFERED": "1", "COLUMNS": "110"}
    done = subprocess.run(
        ["sh", "-c", command],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env=environment,
        encoding="utf-8",
    )
    return done.returncode, done.stdout


def follow(page):
    for language, title, body in blocks(page):
        if title:
            file = Path(title)
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(patched(file.read_text("utf-8"), body) if language == "diff" else body, "utf-8")
        elif language == "console":
            for command, shown in COMMAND.findall(body):
                code, printed = run(command)
                assert matches(shown, printed), f"$ {command}\n{printed}\nThe page shows:\n{shown}"
                shows_failure = re.search(r"error|warning|break|fail|held|wait", shown, re.IGNORECASE)
                assert not code or shows_failure, f"`{command}` exits with {code}:\n{printed}"
