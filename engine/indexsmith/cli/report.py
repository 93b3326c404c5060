"""What commands print: rows, warnings and progress."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from time import monotonic
from typing import TYPE_CHECKING, Any

import click

from indexsmith.cli.terminal import echo

if TYPE_CHECKING:
    from indexsmith.errors import Fault

_MOST_WARNINGS = 40
_REDRAW_SECONDS = 0.1

row_format = click.option(
    "--format",
    "form",
    type=click.Choice(["csv", "json"]),
    default="csv",
    show_default=True,
    help="How to print.",
)


def rows(kind: Any, records: Iterable[Any], form: str) -> None:
    """Print instances of the dataclass `kind` as CSV or JSON."""
    import json
    from dataclasses import fields

    from indexsmith.calculation.encoding import cell

    names = [field.name for field in fields(kind)]
    table = [[str(getattr(record, name)) for name in names] for record in records]
    if form == "json":
        echo(json.dumps([dict(zip(names, row, strict=True)) for row in table], indent=2, ensure_ascii=False))
    else:
        echo("\n".join(",".join(map(cell, row)) for row in [names, *table]))


def warn(faults: Iterable[Fault], *, every: bool = False) -> None:
    """Print warnings, each once. A flood is cut short unless `every` is set."""
    unique = list(dict.fromkeys(faults))
    shown = unique if every else unique[:_MOST_WARNINGS]
    for fault in shown:
        echo(f"warning: {fault}", err=True)
    if len(shown) < len(unique):
        echo(f"warning: {len(unique) - len(shown)} more warnings are not shown.", err=True)


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[int, int], None] | None]:
    """A function to call with the steps done and their total, or None where no terminal would show it."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    # It is redrawn at each step and not by a thread, which would keep worker processes from being forked.
    with Progress(console=Console(stderr=True), transient=True, auto_refresh=False) as bar:
        task, drawn = bar.add_task(title, total=None), 0.0

        def advance(done: int, total: int) -> None:
            nonlocal drawn
            bar.update(task, completed=done, total=total)
            if monotonic() - drawn > _REDRAW_SECONDS:
                bar.refresh()
                drawn = monotonic()

        yield advance
