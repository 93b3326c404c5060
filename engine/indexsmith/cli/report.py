"""What commands say on standard error: warnings and progress."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from indexsmith.errors import Fault

_MOST_WARNINGS = 40


def warn(faults: Iterable[Fault], *, every: bool = False) -> None:
    """Print warnings, each once. A flood is cut short unless `every` is set."""
    unique = list(dict.fromkeys(faults))
    shown = unique if every else unique[:_MOST_WARNINGS]
    for fault in shown:
        click.echo(f"warning: {fault}", err=True)
    if len(shown) < len(unique):
        click.echo(f"warning: {len(unique) - len(shown)} more warnings are not shown.", err=True)


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[int, int], None] | None]:
    """A function to call with the steps done and their total, or None where no terminal would show it."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(title, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
