from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import click

from indexsmith.cli import options, report
from indexsmith.cli.terminal import echo

if TYPE_CHECKING:
    from indexsmith.api.authoring import Compared
    from indexsmith.authoring.effects import Effect


@click.command("diff")
@click.argument("old")
@click.argument("new")
@click.option(
    "--data", metavar="DIR", help="Calculate both, and give the effect on levels, members and turnover."
)
@options.variant
@options.start
@click.option("--to", metavar="DATE", help="The last day, if not the last of the data.")
def command(old: str, new: str, **given: Any) -> None:
    """Say what changes from one rule to another.

    OLD and NEW are ids of the catalogue or rule files. With @DATE after it, a rule is taken as it stood on
    that day: `diff my-index.yaml@2020-01-01 my-index.yaml@2024-01-01`.
    """
    from indexsmith.api.authoring import diff

    compared = diff(old, new, **given)
    report.warn(compared.warnings)
    parts = [*_rules(compared), *("\n".join(_effect(effect)) for effect in compared.effects)]
    echo("\n\n".join(parts))


def _rules(compared: Compared) -> Iterator[str]:
    if compared.amendments:
        lines = [f"  {day}: {' '.join(summary.split())}" for day, summary in compared.amendments]
        yield "\n".join(["Amendments between the two", *lines])
    if method := [each for each in compared.differences if not each.wording]:
        yield "\n".join(
            ["Rules", *(f"  {each}" + f"\n      {each.about}" * bool(each.about) for each in method)]
        )
    else:
        yield "The rules are the same."
    if wording := [each for each in compared.differences if each.wording]:
        yield "\n".join(["Wording, which changes no figure", *(f"  {each}" for each in wording)])


def _effect(effect: Effect) -> Iterator[str]:
    levels = effect.levels
    (first, *_), (last, old, new) = levels[0], levels[-1]
    yield f"Effect on {effect.variant}, {first} to {last}"
    if apart := [row for row in levels if row[1] != row[2]]:
        day, was, now = max(apart, key=lambda row: abs(row[2] - row[1]))
        yield f"  Levels differ on {len(apart)} of {len(levels)} days, first on {apart[0][0]}."
        yield f"  Last level: {old} -> {new} ({new - old:+f})"
        yield f"  Largest difference: {now - was:+f} on {day}"
        if levels[0][1] and levels[0][2]:
            yield f"  Return: {old / levels[0][1] - 1:+.2%} -> {new / levels[0][2] - 1:+.2%}"
    else:
        yield f"  Levels are the same on all {len(levels)} days."
    if effect.turnover is None:
        return
    for day, dropped, added in effect.members:
        sides = [f"{word} {', '.join(ids)}" for word, ids in (("without", dropped), ("with", added)) if ids]
        yield f"  Members after {day}: {'; '.join(sides) or 'the same again'}"
    if not effect.members:
        yield "  Members are the same throughout."
    yield f"  Turnover, one way, over the period: {effect.turnover[0]:.2%} -> {effect.turnover[1]:.2%}"
