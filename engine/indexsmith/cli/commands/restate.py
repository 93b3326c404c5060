from __future__ import annotations

from itertools import groupby
from typing import TYPE_CHECKING, Any

import click

from indexsmith.cli import options, report
from indexsmith.cli.terminal import echo

if TYPE_CHECKING:
    from indexsmith.publication.reports import Restated

_SHOWN = 10  # differences of one table


@click.command("restate")
@options.rules
@options.data
@click.option("--store", required=True, metavar="FILE", help="The store.")
@click.option("--from", "first", required=True, metavar="DATE", help="The first day that may change.")
@click.option("--reason", required=True, metavar="TEXT", help="Why, for the record.")
@click.option("--dry-run", is_flag=True, help="Show the differences, and write nothing.")
@options.variant
@options.start
@options.workers
@click.option(
    "--format",
    "form",
    type=click.Choice(["text", "csv", "json"]),
    default="text",
    help="How to print the differences. Only csv and json have all of them.",
)
def command(rules: tuple[str, ...], whole: bool, form: str, **given: Any) -> None:
    """Publish corrected figures, and keep the old ones.

    The indices in the store that follow those named are restated with them. If any fails, nothing is written.
    """
    from indexsmith.api.production import restate
    from indexsmith.publication.differences import Difference

    done = restate(options.chosen(rules, whole), **given)
    if form == "text":
        _print(done)
    else:
        report.rows(Difference, done.differences, form)
    report.warn(done.warnings)


def _print(done: Restated) -> None:
    for cause in done.causes:
        echo(f"changed: {cause}")
    for (index, variant), of_series in groupby(done.differences, lambda each: (each.index, each.variant)):
        echo(f"{index} {variant}")
        for table, group in groupby(of_series, lambda each: each.table):
            found = list(group)
            echo("\n".join(f"  {each}" for each in found[:_SHOWN]))
            if len(found) > _SHOWN:
                echo(f"  {table}: {len(found) - _SHOWN:,} more, up to {found[-1].date}")
    if done.run and not done.differences:
        echo(f"No figure differs. Run {done.run} renewed the stored states.")
    elif done.run:
        echo(f"Restated in run {done.run}. `export --as-of {done.run - 1}` gives the figures before it.")
    else:
        echo("Nothing was written." if done.differences else "No figure differs, so nothing was written.")
