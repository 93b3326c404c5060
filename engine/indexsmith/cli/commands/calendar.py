from __future__ import annotations

import click

from indexsmith.cli import options
from indexsmith.cli.terminal import echo


@click.command("calendar")
@click.argument("name")
@options.span
def command(name: str, first: str, last: str) -> None:
    """Print the trading days of a calendar.

    NAME is a bundled calendar such as xetra, or the path of a calendar file.
    """
    from indexsmith.api.listing import trading_days

    echo("".join(f"{day}\n" for day in trading_days(name, first, last)), nl=False)
