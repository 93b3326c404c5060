from __future__ import annotations

from typing import Any

import click

from indexsmith.cli import options, report
from indexsmith.cli.terminal import echo


@click.command("site")
@options.rules
@options.out
@click.option("--data", metavar="DIR", help="Show figures calculated from this data folder.")
@click.option("--store", metavar="FILE", help="Show the figures published in this store.")
@options.start
@click.option("--markdown", is_flag=True, help="Write mkdocs.yml and Markdown for another builder, not HTML.")
def command(rules: tuple[str, ...], whole: bool, **given: Any) -> None:
    """Build the manual and a guide for each index, as a static site.

    RULES are ids of the catalogue, rule files, or folders of them. Without any, the site has the whole
    catalogue, or with --store every index in the store. Files in the folder that no earlier site wrote are
    left as they are.
    """
    from indexsmith.api.site import build_site
    from indexsmith.rulebook import catalogue_paths

    named = [*(catalogue_paths(examples=False) if whole else ()), *rules]
    with report.progress_bar("Building") as progress:
        built = build_site(named or None, progress=progress, **given)
    report.warn(built.warnings)
    echo(built.catalogue if given["markdown"] else f"Open {built.catalogue.resolve().as_uri()}")
