from __future__ import annotations

import click

from indexsmith.cli import options


@click.command("export")
@click.option("--store", required=True, metavar="FILE", help="The store.")
@options.out
@click.option(
    "--as-of", metavar="MOMENT", help="As they stood at an ISO time, at a day's end in UTC, or after run N."
)
def command(store: str, out: str, as_of: str | None) -> None:
    """Write the figures of a store as the output files of calc."""
    from indexsmith.api.production import export

    export(store, out=out, as_of=as_of)
