from __future__ import annotations

import click

from indexsmith.cli import report


@click.command("list")
@click.argument("rules", nargs=-1)
@report.row_format
def command(rules: tuple[str, ...], form: str) -> None:
    """List the series of the catalogue, or of RULES."""
    from indexsmith.api.listing import Listed, list_series

    report.rows(Listed, list_series(rules or None), form)
