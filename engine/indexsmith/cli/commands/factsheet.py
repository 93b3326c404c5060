from __future__ import annotations

from typing import Any

import click

from indexsmith.cli import options, report
from indexsmith.cli.terminal import echo


@click.command("factsheet")
@click.argument("index")
@click.option("--data", metavar="DIR", help="Calculate the figures from this data folder.")
@click.option("--store", metavar="FILE", help="Show the figures published in this store.")
@click.option("--out", required=True, metavar="FILE", help="The HTML file to write.")
@click.option("--variant", metavar="V", help="The variant, if not the one that the guide describes.")
@click.option("--date", metavar="DATE", help="Show the last close up to this day.")
@click.option("--benchmark", metavar="ID", help="An id of the table `series`, or INDEX[:VARIANT].")
@options.start
def command(index: str, **given: Any) -> None:
    """Write a factsheet that prints on two A4 sheets.

    INDEX is an id of the catalogue or a rule file. The page is one HTML file that needs no other.
    """
    from indexsmith.api.factsheets import factsheet

    written = factsheet(index, **given)
    report.warn(written.warnings)
    echo(f"Open {written.page.resolve().as_uri()}")
