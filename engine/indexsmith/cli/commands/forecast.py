from __future__ import annotations

from typing import Any

import click

from indexsmith.cli import options, report


@click.command("forecast")
@options.rules
@click.option("--date", required=True, metavar="DATE", help="Use what is known at this day's close.")
@click.option("--data", metavar="DIR", help="The data folder.")
@click.option("--store", metavar="FILE", help="Take the rules and the portfolio from this store.")
@options.out
@options.variant
@options.start
def command(rules: tuple[str, ...], whole: bool, **given: Any) -> None:
    """Give the composition and weights of the coming chaining.

    It writes forecast.csv and leavers.csv, and constituents.csv and selection.csv as they would be then.
    """
    from indexsmith.api.forecasting import forecast

    report.warn(forecast(options.chosen(rules, whole), **given).warnings)
