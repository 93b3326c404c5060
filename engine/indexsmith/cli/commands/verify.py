from __future__ import annotations

from typing import Any

import click

from indexsmith.cli import options, report
from indexsmith.cli.terminal import echo


@click.command("verify")
@click.option("--store", required=True, metavar="FILE", help="The store.")
@options.workers
def command(**given: Any) -> None:
    """Recalculate a store from its own rules and inputs, and compare."""
    from indexsmith.api.production import verify

    with report.progress_bar("Verifying") as progress:
        done = verify(progress=progress, **given)
    echo(
        f"The store agrees with its recalculation. Series: {done.series:,}; levels: {done.levels:,}; "
        f"restatements: {done.restatements:,}; approvals: {len(done.approvals):,}."
    )
    for approval in done.approvals:
        echo(approval)
    report.warn(done.warnings)
