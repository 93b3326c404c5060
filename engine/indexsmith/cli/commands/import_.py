"""`indexsmith import`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from datetime import datetime

_DATE = click.DateTime(["%Y-%m-%d"])


@click.command("import", short_help="Merge vendors' downloads into a data folder.")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option("--data", metavar="DIR", required=True, help="The data folder. It is made if need be.")
@click.option(
    "--as",
    "table",
    type=click.Choice(["prices", "series", "fx"]),
    help="The table to fill: share prices, index levels and interest rates, or exchange rates.",
)
@click.option("--id", metavar="ID", help="The id to store the values under.")
@click.option(
    "--column", "columns", metavar="NAME", multiple=True, help="A column to take, by any of its header rows."
)
@click.option("--currency", metavar="CODE", help="List the shares in `instruments` with this currency.")
@click.option("--from", "start", metavar="DATE", type=_DATE, help="Leave out earlier rows.")
@click.option("--to", "end", metavar="DATE", type=_DATE, help="Leave out later rows.")
@click.option(
    "--on-conflict",
    type=click.Choice(["stop", "keep", "replace"]),
    default="stop",
    show_default=True,
    help="What to do where the folder holds another value.",
)
@click.option(
    "--format",
    "file_format",
    type=click.Choice(["csv", "parquet"]),
    default="csv",
    show_default=True,
    help="The format of a new file. One that exists keeps its own.",
)
@click.option("--decimal", type=click.Choice(["point", "comma"]), help="The download's decimal mark.")
@click.option("--date-order", type=click.Choice(["dmy", "mdy", "ymd"]), help="The order within its dates.")
@click.option(
    "--delimiter", type=click.Choice(["comma", "semicolon", "tab", "pipe"]), help="What separates its cells."
)
@click.option("--encoding", metavar="NAME", help="Its encoding, if not UTF-8, UTF-16 or Windows-1252.")
@click.option("--sheet", metavar="NAME", help="The sheet to read, in a workbook with several.")
def command(start: datetime | None, end: datetime | None, **options: Any) -> None:
    """Merge vendors' downloads into a data folder.

    Files may be CSV or other delimited text, xlsx or Parquet, long or wide. Importing the same file again
    changes nothing, and a value that conflicts with one in the folder is reported.
    """
    from indexsmith.cli.report import warn
    from indexsmith.importers import import_files

    imported = import_files(start=start and start.date(), end=end and end.date(), **options)
    warn(imported.warnings)
    for merged in imported.tables:
        ids = ", ".join(merged.ids) if len(merged.ids) <= 5 else f"{len(merged.ids):,} ids"
        counts = f"{merged.added:,} added, {merged.changed:,} changed, {merged.unchanged:,} unchanged"
        click.echo(f"{merged.path}: {ids}: {counts}")
