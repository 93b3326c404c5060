"""From what a user asks for to jobs, each after those that it needs."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

from indexsmith.calculation.job import Job, Key, Start
from indexsmith.days import Day, to_day
from indexsmith.errors import UsageError, suggest
from indexsmith.rulebook import Methodology, RuleLoader, Series

Date: TypeAlias = date | str
Level: TypeAlias = Decimal | float | str
Variants: TypeAlias = str | Iterable[str] | None

Starts: TypeAlias = Mapping[str, tuple[Date, Level]]
"""A date and a level by `index` or by `index:variant`."""


def day_of(value: Date) -> Day:
    try:
        return to_day(value.date() if isinstance(value, datetime) else value)
    except ValueError:
        raise UsageError(f"`{value}` is not a date.", "Write it as YYYY-MM-DD.") from None


def given_start(start: Date | None, level: Level | None) -> Start | None:
    if start is None and level is None:
        return None
    if start is None or level is None:
        raise UsageError("a start needs both a date and a level.", "Give --start and --level together.")
    try:
        number = Decimal(str(level))
        if number == 0 or Decimal("1e-12") < number < Decimal("1e13"):
            return Start(day_of(start), Fraction(str(number)))
    except ArithmeticError:
        pass
    raise UsageError(f"`{level}` is not a level.", "Write a number that is not negative, such as 7636.23.")


def chosen_series(methodologies: Iterable[Methodology], variant: Variants) -> list[Series]:
    every = [series for methodology in methodologies for series in methodology.series.values()]
    wanted = [variant] if isinstance(variant, str) else list(variant or ())
    for name in (name for name in wanted if all(series.variant != name for series in every)):
        raise UsageError(
            f"there is no variant `{name}`.", suggest(name, (series.variant for series in every))
        )
    return [series for series in every if not wanted or series.variant in wanted]


def plan(
    loader: RuleLoader, asked: Iterable[Series], start: Start | None = None, starts: Starts | None = None
) -> list[Job]:
    """`start` is for the series asked for, and `starts` for any, parents too."""
    wanted = dict.fromkeys(asked)
    given_starts = {name: given_start(*given) for name, given in (starts or {}).items()}
    jobs: dict[Key, Job] = {}
    for series in dict.fromkeys(each for child in wanted for each in loader.ancestry(child)):
        own = (
            given_starts.get(":".join(series.key))
            or given_starts.get(series.key[0])
            or (start if series in wanted else None)
        )
        if own and own.level == 0 and series.methodology.kind == "basket":
            raise UsageError(f"{series} cannot start from 0.", "Give it its own level with --start-of.")
        jobs[series.key] = Job(
            series, own, {parent.key: jobs[parent.key] for parent in loader.parents(series)}
        )
    names = {name for key in jobs for name in (key[0], ":".join(key))}
    for name in (name for name in given_starts if name not in names):
        raise UsageError(f"a start is given for `{name}`, which is not calculated.", suggest(name, names))
    return list(jobs.values())
