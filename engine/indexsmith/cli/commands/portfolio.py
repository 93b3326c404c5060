from __future__ import annotations

from typing import Any

import click

from indexsmith.cli import options, report


@click.command("portfolio")
@options.rules
@click.option("--date", required=True, metavar="DATE", help="The close.")
@click.option("--data", metavar="DIR", help="The data folder.")
@click.option("--store", metavar="FILE", help="Take the rules and the portfolio from this store.")
@click.option(
    "--days", default=10, show_default=True, metavar="N", help="List the actions of N trading days ahead."
)
@options.out
@options.variant
@options.start
def command(rules: tuple[str, ...], whole: bool, **given: Any) -> None:
    """Write what a fund that tracks an index needs each evening.

    closing.csv is the portfolio of the close, opening.csv that of the next trading day after its actions and
    changes, and coming_actions.csv has the members' actions ahead.
    """
    from indexsmith.api.forecasting import portfolio

    report.warn(portfolio(options.chosen(rules, whole), **given).warnings)
