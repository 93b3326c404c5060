from __future__ import annotations

import click

from indexsmith.cli.terminal import echo


@click.command("show")
@click.argument("rule")
@click.option("--date", metavar="DATE", help="Only the amendments in force on this day.")
@click.option("--variant", metavar="V", help="Only this variant, with what it sets.")
def command(rule: str, date: str | None, variant: str | None) -> None:
    """Print a rule with all that it inherits, as of a date.

    RULE is an id of the catalogue or a rule file. The YAML that is printed stands alone.
    """
    from indexsmith.api.authoring import show

    echo(show(rule, date=date, variant=variant), nl=False)
