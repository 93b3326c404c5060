from __future__ import annotations

from typing import Any

import click

from indexsmith.cli import options, report
from indexsmith.cli.terminal import echo


@click.command("explain")
@click.argument("index")
@click.option("--date", required=True, metavar="DATE", help="The close to explain.")
@click.option("--data", metavar="DIR", help="Calculate from this data folder.")
@click.option("--store", metavar="FILE", help="Use the rules and inputs of this store instead.")
@click.option("--as-of", metavar="WHEN", help="The store's figure as it stood at a moment, or after a run.")
@options.variant
@click.option("--id", metavar="ID", help="Explain this instrument in place of the level.")
@options.start
@click.option(
    "--format",
    "form",
    type=click.Choice(["text", "json"]),
    default="text",
    show_default=True,
    help="How to print.",
)
def command(form: str, **given: Any) -> None:
    """Show how a level came about, or why a company is in or out.

    INDEX is an id of the catalogue or of the store, or a rule file. Each figure comes with its formula, that
    day's numbers, and the rule's file, line and section of the guide.
    """
    from indexsmith.api.explaining import explain

    explanation = explain(**given)
    echo(explanation.json() if form == "json" else explanation, utf8=True)
    report.warn(explanation.warnings)
