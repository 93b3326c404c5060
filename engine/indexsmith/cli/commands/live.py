from __future__ import annotations

import sys
from collections.abc import Iterator
from typing import Any

import click

from indexsmith.cli import options, report


@click.command("live")
@options.rules
@options.data
@click.option("--date", required=True, metavar="DATE", help="The day of the ticks.")
@click.option(
    "--store", metavar="FILE", help="Start from its last close, and record resets and inclusion prices."
)
@options.variant
@options.start
@click.option("--wall-clock", is_flag=True, help="Publish on time even while the feed is quiet.")
def command(rules: tuple[str, ...], whole: bool, **given: Any) -> None:
    """Publish levels during the day, from ticks.

    Reads lines of `time,id,price` on standard input, and writes a line of JSON for each series at each of its
    intervals. The ticks' times drive the clock, so a replay gives the same output.

    \b
    In place of a price a line may have a command:
      confirm, correct   for an index whose level was labelled U
      cancel             for an index, to withdraw its latest reset
      suspend, resume    for a series or an option
    """
    from indexsmith.api.live import publish_live

    chosen, out = options.chosen(rules, whole), sys.stdout
    for level in publish_live(chosen, ticks=_lines(), warn=lambda fault: report.warn([fault]), **given):
        out.write(level.json() + "\n")
        out.flush()


def _lines() -> Iterator[str]:
    """Standard input, whatever its bytes. Of a line that is too long only the beginning is kept."""
    from indexsmith.live.ticks import LONGEST_LINE

    if not sys.stdin:
        return
    try:  # a reader of its own, since Python cannot shut down while a thread waits in `sys.stdin`
        stream = open(sys.stdin.fileno(), "rb", closefd=False)  # noqa: SIM115
    except (OSError, ValueError):
        stream = sys.stdin.buffer  # type: ignore[assignment]
    read, limit = stream.readline, LONGEST_LINE + 1
    while line := read(limit):
        if len(line) < limit:
            yield line.decode(errors="replace")
            continue
        while line and not line.endswith(b"\n"):
            line = read(limit)
        yield "?" * limit
