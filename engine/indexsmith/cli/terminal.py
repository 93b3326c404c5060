"""The one way in which commands print, so that no text from a file or an option can steer a terminal."""

from __future__ import annotations

import click

from indexsmith.plain_text import for_terminal


def echo(message: object = "", *, err: bool = False, nl: bool = True, utf8: bool = False) -> None:
    """Like `click.echo`. With `utf8`, the text is written in that encoding whatever the locale."""
    text = for_terminal(str(message))
    click.echo(text.encode() if utf8 else text, err=err, nl=nl)
