from __future__ import annotations

import click

from indexsmith.cli.terminal import echo


@click.command("new")
@click.argument("id_", metavar="ID")
@click.option(
    "--kind",
    type=click.Choice(["basket", "derived"]),
    default="basket",
    show_default=True,
    help="A basket of shares, or an index that follows other series.",
)
@click.option("--out", default=".", metavar="DIR", help="The folder to write to, if not this one.")
def command(id_: str, kind: str, out: str) -> None:
    """Start a rule, with a test file beside it.

    Both pass `check` and `test` as they are. A file that exists is never replaced.
    """
    from indexsmith.api.authoring import new

    rule, test = new(id_, kind=kind, out=out)
    echo(f"Wrote {rule} and {test}. Edit them, then run:")
    echo(f"  indexsmith check {rule}\n  indexsmith test {rule}")
