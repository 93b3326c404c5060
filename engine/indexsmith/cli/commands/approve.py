from __future__ import annotations

import click

from indexsmith.cli import options
from indexsmith.cli.terminal import echo


@click.command("approve")
@click.argument("index")
@click.option("--store", required=True, metavar="FILE", help="The store.")
@click.option("--date", metavar="DATE", help="The day that is held.")
@click.option("--from", "first", metavar="DATE", help="In place of --date, the first day of a range.")
@click.option("--to", "last", metavar="DATE", help="The last day of that range.")
@click.option("--by", required=True, metavar="NAME", help="Who approves, for the record.")
@click.option("--reason", required=True, metavar="TEXT", help="Why the data is right, for the record.")
@options.variant
def command(
    index: str,
    store: str,
    date: str | None,
    first: str | None,
    last: str | None,
    by: str,
    reason: str,
    variant: tuple[str, ...],
) -> None:
    """Accept the findings for which a day is held. The next run publishes it.

    An approval covers the findings that `indexsmith held` lists, with the values that were seen. If the data
    changes, it is judged again.
    """
    from indexsmith.api.production import approve

    if (date, first, last).count(None) != (2 if date else 1):
        raise click.UsageError("Give either --date, or --from and --to.")
    for approval in approve(index, store, date or first or "", by, reason, to=last, variant=variant):
        echo(approval)
