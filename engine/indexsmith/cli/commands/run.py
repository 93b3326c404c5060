from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

from indexsmith.cli import options, report

if TYPE_CHECKING:
    from indexsmith.publication.reports import RunReport

_SEVERITY = {"failed": "error", "waiting": "warning"}


@click.command("run")
@options.rules
@options.data
@click.option("--store", required=True, metavar="FILE", help="The store. It is created if need be.")
@click.option("--date", required=True, metavar="DATE", help="The last day to publish.")
@options.variant
@options.start
@click.option("--final", is_flag=True, help="The data is complete up to DATE: wait for no more.")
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

    Repeating a run changes nothing. An index that fails stops only those that follow it.

    \b
    Exit codes: 0 all is published, 1 an index has failed,
    75 the data has not arrived or the store is in use.
    """
    import json

    from indexsmith.api.production import run
    from indexsmith.errors import IndexsmithError

    chosen, given = options.chosen(rules, whole), {k: v for k, v in given.items() if v is not None}
    with _logging(log) as note:
        note("info", "started", date=given["date"], store=given["store"])
        try:
            with report.progress_bar("Publishing") as progress:
                done = run(chosen, progress=progress, **given)
            summary = done.summary()
        except (IndexsmithError, OSError) as error:
            summary = {"date": given["date"], "run": None, "exit_code": getattr(error, "exit_code", 1)}
            errors = [str(fault) for fault in getattr(error, "faults", [error])]
            summary |= {"series": [], "warnings": [], "accepted": [], "errors": errors}
            _log(summary, note)
            if form == "json":
                click.echo(json.dumps(summary, indent=2))
            raise
        _log(summary, note)
    click.echo(json.dumps(summary, indent=2) if form == "json" else _in_words(done))
    report.warn(done.warnings)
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


def _log(summary: dict[str, Any], note: Callable[..., None]) -> None:
    for each in summary["series"]:
        note(_SEVERITY.get(each["status"], "info"), "series", **each)
    for part, severity, event in (
        ("accepted", "info", "accepted"),
        ("warnings", "warning", "warning"),
        ("errors", "error", "error"),
    ):
        for message in summary[part]:
            note(severity, event, message=message)
    code = summary["exit_code"]
    note({0: "info", 75: "warning"}.get(code, "error"), "ended", run=summary["run"], exit_code=code)


@contextmanager
def _logging(path: str | None) -> Iterator[Callable[..., None]]:
    import json
    from datetime import UTC, datetime
    from pathlib import Path

    if path is None:
        yield lambda *_, **__: None
        return
    with Path(path).open("a", buffering=1, encoding="utf-8") as file:

        def note(severity: str, event: str, **fields: Any) -> None:
            time = datetime.now(UTC).isoformat(timespec="milliseconds")
            file.write(json.dumps({"time": time, "severity": severity, "event": event, **fields}) + "\n")

        yield note
