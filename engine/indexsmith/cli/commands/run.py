from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from indexsmith.cli import options, report
from indexsmith.cli.terminal import echo

if TYPE_CHECKING:
    from indexsmith.publication.reports import RunReport


@click.command("run")
@options.rules
@options.data
@click.option("--store", required=True, metavar="FILE", help="The store. It is created if need be.")
@click.option("--date", required=True, metavar="DATE", help="The last day to publish.")
@options.variant
@options.start
@click.option("--final", is_flag=True, help="The data is complete up to DATE: wait for no more.")
@click.option(
    "--enable-gate", is_flag=True, help="Hold doubtful days in a store of release 1.0.0 too, from now on."
)
@click.option(
    "--wait", type=click.FloatRange(0, 86400), metavar="SECONDS", help="How long to wait for a store in use."
)
@options.workers
@click.option(
    "--format", "form", type=click.Choice(["text", "json"]), default="text", help="How to print the summary."
)
@click.option("--log", metavar="FILE", help="Append what happens to this file, as JSON Lines.")
def command(rules: tuple[str, ...], whole: bool, form: str, log: str | None, **given: Any) -> None:
    """Publish every day that the store still lacks, up to a date.

    Repeating a run changes nothing. An index that fails or is held stops only those that follow it.

    \b
    Exit codes: 0 all is published, 1 an index has failed,
    75 the data has not arrived, a day is held, or the store is in use.
    """
    import json

    from indexsmith.api.production import run
    from indexsmith.publication.reports import failure_summary
    from indexsmith.publication.run_log import RunLog

    given = {name: value for name, value in given.items() if value is not None}
    run_log = RunLog(log)
    try:
        run_log.start(given["date"], given["store"])
        with report.progress_bar("Publishing") as progress:
            done = run(options.chosen(rules, whole), progress=progress, **given)
    except BaseException as error:
        summary = failure_summary(given["date"], error)
        report.warn(run_log.end(summary))
        if form == "json":
            echo(json.dumps(summary, indent=2))
        raise
    summary = done.summary()
    unlogged = run_log.end(summary)
    summary["warnings"] += map(str, unlogged)
    echo(json.dumps(summary, indent=2) if form == "json" else _in_words(done))
    report.warn((finding.fault() for finding in done.held), every=True)
    report.warn([*unlogged, *done.warnings])
    done.check()


def _in_words(done: RunReport) -> str:
    lines = []
    for each in done.series:
        news = [f"{each.days:,} day{'s' * (each.days != 1)} published"] * bool(each.days)
        news += [each.status] * (each.status != "published" or not each.days)
        news += [f"{each.level:f} {each.label} on {each.date}"] if each.level is not None else []
        lines.append(f"{each.index} {each.variant}: {', '.join(news)}")
    lines += (f"changed, but no published figure moves: {cause}" for cause in done.accepted)
    return "\n".join(lines)
