from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from typing import TYPE_CHECKING, Any

import click

from indexsmith.cli import options, report
from indexsmith.cli.terminal import echo
from indexsmith.plain_text import on_one_line

if TYPE_CHECKING:
    from indexsmith.authoring.reports import Checked, Needed

_MOST_OF_A_TABLE = 40


@click.command("check")
@options.rules
@click.option(
    "--data", metavar="DIR", help="A data folder to audit, and to compare with what the rules need."
)
@options.variant
@click.option("--start", metavar="DATE", help="The first day that the data must serve, if not the base date.")
@click.option("--to", metavar="DATE", help="The last day that it must serve, if not its own last.")
def command(rules: tuple[str, ...], whole: bool, data: str | None, **given: Any) -> None:
    """Report every fault in rules, and in their data.

    RULES are ids of the catalogue, files of rules, blocks, calendars or tests, or folders of them.
    With --data it also lists the tables, columns, instruments and days to get next.
    Without RULES the catalogue is checked, and an index that the data cannot feed is only listed.
    """
    from indexsmith.api.checking import check
    from indexsmith.rulebook import catalogue_paths

    named = [*(catalogue_paths(examples=False) if whole else ()), *rules]
    checked = check(named or None, data=data, **given)
    for index, needs in groupby(checked.needs, lambda needed: needed.index):
        echo((_in_full if named else _in_short)(index, list(needs)))
    for line in _what_to_get(checked):
        echo(line)
    report.warn(checked.warnings, every=True)
    for fault in checked.errors:
        echo(f"error: {fault}", err=True)
    echo(_summary(checked, data))
    if not checked.ok:
        sys.exit(1)


def _in_full(index: str, needs: list[Needed]) -> str:
    variants = {variant for needed in needs for variant in needed.variants}
    lines = [f"{index} uses:"]
    for needed in needs:
        only = "" if set(needed.variants) == variants else f" for {', '.join(needed.variants)}"
        lines.append(f"  {needed.status:<10} {needed.what} ({needed.when}{only})")
    return "\n".join(lines)


def _in_short(index: str, needs: list[Needed]) -> str:
    lacking = [needed.what for needed in needs if needed.status in ("missing", "unreadable")]
    parents = [f" It follows {needed.what}." for needed in needs if needed.status == "calculated"]
    verdict = f"lacks {'; '.join(lacking)}." if lacking else "has the tables and columns that it needs."
    return f"{index}: {verdict}{''.join(parents)}"


def _what_to_get(checked: Checked) -> Iterator[str]:
    if checked.unused:
        yield on_one_line(f"Not read by these rules: {', '.join(checked.unused)}.")
    if checked.missing:
        yield "To get next:"
    every, counts = {needed.index for needed in checked.needs}, Counter[str]()
    for item in checked.missing:
        counts[item.table] += 1
        if counts[item.table] <= _MOST_OF_A_TABLE:
            users = "" if set(item.indices) == every else f" (for {', '.join(item.indices)})"
            yield f"  {on_one_line(f'{item}{users}')}"
    for table, count in counts.items():
        if count > _MOST_OF_A_TABLE:
            yield f"  {table}: {count - _MOST_OF_A_TABLE:,} more. In Python, `check(...).missing` has all."


def _count(number: int, noun: str) -> str:
    return f"{number} {noun if number == 1 else 'indices' if noun == 'index' else f'{noun}s'}"


def _summary(checked: Checked, data: str | None) -> str:
    warnings = f", {_count(len(checked.warnings), 'warning')}" if checked.warnings else ""
    if not checked.ok:
        return f"{_count(len(checked.errors), 'error')}{warnings}."
    kinds = Counter(kind for kind, _ in checked.sound)
    parts = [_count(number, "test file" if kind == "test" else kind) for kind, number in kinds.items()]
    *first, last = [*parts, *["the data"] * (data is not None)]
    note = " A block's formulas are checked with each index that extends it." * ("index" not in kinds)
    return (
        f"No faults in {', '.join(first)}{' and ' * bool(first)}{last}{warnings}.{note * ('block' in kinds)}"
    )
