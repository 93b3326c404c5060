from __future__ import annotations

import sys
from typing import Any

import click

from indexsmith.cli import options, report
from indexsmith.cli.terminal import echo


@click.command("compare")
@click.argument("index")
@click.option(
    "--published", required=True, metavar="FILE", help="The levels, in a layout that `import` reads."
)
@click.option("--column", metavar="NAME", help="The column of the levels, if the file has several.")
@click.option("--data", metavar="DIR", help="Calculate the index from this data folder.")
@click.option("--store", metavar="FILE", help="Compare the levels in this store.")
@click.option("--variant", metavar="V", help="The variant, if not the one that the guide describes.")
@options.start
@click.option("--out", metavar="FILE", help="Also write an HTML page with the chart.")
@click.option("--format", "form", type=click.Choice(["text", "json"]), default="text", help="How to print.")
def command(index: str, form: str, **given: Any) -> None:
    """Compare an index with its published levels, and explain each break.

    INDEX is an id of the catalogue or a rule file. A break is a day on which the difference changes by more
    than rounding explains. The command exits with 1 if there is one.
    """
    import json
    from dataclasses import asdict

    from indexsmith.api.comparing import compare

    comparison = compare(index, **given)
    report.warn(comparison.warnings)
    if form == "json":
        fields = asdict(comparison) | {"warnings": [str(fault) for fault in comparison.warnings]}
        echo(json.dumps(fields, indent=2, default=str))
    else:
        echo(comparison)
    if comparison.breaks:
        sys.exit(1)
