from __future__ import annotations

import sys
from itertools import groupby

import click

from indexsmith.cli import options
from indexsmith.cli.terminal import echo


@click.command("test")
@options.rules
def command(rules: tuple[str, ...], whole: bool) -> None:
    """Run the YAML test cases beside rules.

    RULES are ids of the catalogue, rule files, test files, or folders of them. Without RULES the
    catalogue's tests run. The tests of NAME.yaml are in NAME.test.yaml.
    """
    from indexsmith.api.authoring import run_tests

    outcomes = [*(run_tests() if whole or not rules else ()), *(run_tests(rules) if rules else ())]
    for file, cases in groupby(outcomes, lambda tested: tested.file):
        echo(file)
        for tested in cases:
            echo(f"  {'ok' if tested.ok else 'FAILED':<7}{tested.name or 'No case can run.'}")
            for fault in tested.faults:
                echo(f"error: {fault}", err=True)
    for warning in dict.fromkeys(warning for tested in outcomes for warning in tested.warnings):
        echo(f"warning: {warning}", err=True)
    failed = sum(not tested.ok for tested in outcomes)
    echo(f"{len(outcomes) - failed} passed, {failed} failed.")
    if failed:
        sys.exit(1)
