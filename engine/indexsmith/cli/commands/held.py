from __future__ import annotations

import click

from indexsmith.cli.terminal import echo


@click.command("held")
@click.argument("indices", nargs=-1, metavar="[INDEX]...")
@click.option("--store", required=True, metavar="FILE", help="The store.")
@click.option(
    "--format", "form", type=click.Choice(["text", "csv", "json"]), default="text", help="How to print them."
)
def command(indices: tuple[str, ...], store: str, form: str) -> None:
    """List the findings that wait for a correction or an approval, as the last run saw them."""
    import json
    from dataclasses import fields

    from indexsmith.api.production import list_held
    from indexsmith.calculation.encoding import cell
    from indexsmith.publication.holds import HeldFinding

    findings = list_held(store, indices)
    if form == "json":
        echo(json.dumps([each.summary() for each in findings], indent=2))
    elif form == "csv":
        echo(",".join(field.name for field in fields(HeldFinding)))
        for each in findings:
            echo(",".join(cell(str(value or "")) for value in each.summary().values()))
    else:
        echo("\n".join(str(each.fault()) for each in findings) or "Nothing is held.")
