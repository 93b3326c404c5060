"""Small synthetic data folders, and the command line as a user calls it."""

import csv
import io
from pathlib import Path
from textwrap import dedent

from click.testing import CliRunner

from indexsmith.cli import main


def write_tables(folder, **tables):
    """Write a data folder. A table is CSV text, or a list of dicts."""
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            if isinstance(table, str):
                file.write(dedent(table).strip() + "\n")
            else:
                writer = csv.DictWriter(file, list(dict.fromkeys(key for row in table for key in row)))
                writer.writeheader()
                writer.writerows(table)
    return folder


def write_rule(folder, text, name="rule"):
    path = Path(folder) / f"{name}.yaml"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(dedent(text).lstrip("\n"), encoding="utf-8")
    return path


def read_rows(source, **wanted):
    """The rows of a CSV file or text, as dicts of text, that have the `wanted` values."""
    text = source.read_text("utf-8") if isinstance(source, Path) else source
    rows = csv.DictReader(io.StringIO(text))
    return [row for row in rows if all(row[key] == value for key, value in wanted.items())]


def indexsmith(*arguments, stdin=None):
    """Run a command. The result has `exit_code`, `stdout` and `stderr`; a traceback fails the test."""
    return CliRunner().invoke(main, [str(each) for each in arguments], input=stdin, catch_exceptions=False)
