from __future__ import annotations

import click

from indexsmith.cli import options, report


@click.command("schedule")
@options.rules
@options.span
@click.option(
    "--data", metavar="DIR", help="A data folder, for a schedule that depends on the members' exchanges."
)
@report.row_format
def command(rules: tuple[str, ...], whole: bool, first: str, last: str, data: str | None, form: str) -> None:
    """Print review, fixing, announcement, chaining and roll dates."""
    from indexsmith.api.listing import Scheduled, schedule

    report.rows(Scheduled, schedule(options.chosen(rules, whole), first, last, data=data), form)
