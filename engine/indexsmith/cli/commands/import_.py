"""`indexsmith import`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from indexsmith.cli.terminal import echo

if TYPE_CHECKING:
    from datetime import datetime

_DATE = click.DateTime(["%Y-%m-%d"])


@click.command("import", short_help="Merge vendors' downloads into a data folder.")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option("--data", metavar="DIR", required=True, help="The data folder. It is made if need be.")
@click.option(
    "--as",
    "table",
    type=click.Choice(["prices", "series", "fx", "actions", "members"]),
    help="The table to fill. Index levels and interest rates are `series`.",
)
@click.option("--id", metavar="ID", help="The id to store the values under.")
@click.option(
    "--column", "columns", metavar="NAME", multiple=True, help="A column to take, by any of its header rows."
)
@click.option(
    "--currency",
    metavar="CODE",
    help="The currency of the shares. With `--as fx`, the one that rates are quoted against.",
)
@click.option("--universe", metavar="NAME", help="The list that the members belong to.")
@click.option(
    "--date", "as_of", metavar="DATE", type=_DATE, help="The date of a list of members that gives none."
)
@click.option(
    "--match",
    "matches",
    metavar="KEY=ID",
    multiple=True,
    help="The id of a member, by its ISIN, name or ticker. `*=*.DE` adds a suffix to all tickers.",
)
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
@click.option(
    "--time-zone", metavar="ZONE", help="The exchange's time zone, for timestamps that are in another."
)
def command(
    start: datetime | None,
    end: datetime | None,
    as_of: datetime | None,
    matches: tuple[str, ...],
    **options: Any,
) -> None:
    """Merge vendors' downloads into a data folder.

    Files may be CSV or other delimited text, xlsx or Parquet, long or wide. Importing the same file again
    changes nothing, and a value that conflicts with one in the folder is reported.
    """
    from indexsmith.cli.report import warn
    from indexsmith.importers import import_files

    pairs = [match.partition("=") for match in matches]
    if not all(key and id for key, _, id in pairs):
        raise click.BadParameter("write it as KEY=ID, such as SAP=SAP.DE.", param_hint="--match")
    imported = import_files(
        start=start and start.date(),
        end=end and end.date(),
        as_of=as_of and as_of.date(),
        matches={key.strip(): id.strip() for key, _, id in pairs},
        **options,
    )
    warn(imported.warnings)
    for merged in imported.tables:
        ids = ", ".join(merged.ids) if len(merged.ids) <= 5 else f"{len(merged.ids):,} ids"
        counts = f"{merged.added:,} added, {merged.changed:,} changed, {merged.unchanged:,} unchanged"
        echo(f"{merged.path}: {ids}: {counts}")
    for note in imported.notes:
        echo(note)
