"""What lies ahead of a basket: its coming chaining, and its next day."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from os import PathLike

from indexsmith.batch.data_source import DataSource
from indexsmith.batch.planning import Date, Level, Starts, Variants, day_of, given_start
from indexsmith.calculation.basket.engine import Basket
from indexsmith.calculation.job import Job, Key
from indexsmith.days import Day, iso
from indexsmith.errors import DataError, Fault, TryLater, UsageError
from indexsmith.explanation.source import Source, about, open_source
from indexsmith.forecasting import forecast as forecasting
from indexsmith.forecasting.assumed_start import foresee_without_start, lacks_start
from indexsmith.forecasting.portfolio import TABLES as PORTFOLIO_TABLES
from indexsmith.forecasting.portfolio import EveningPortfolios
from indexsmith.forecasting.tables import Outlook
from indexsmith.market.market import Market
from indexsmith.rulebook import RuleNames

MOST_DAYS = 250


def forecast(
    rules: RuleNames | None,
    date: Date,
    *,
    data: DataSource | None = None,
    store: str | PathLike[str] | None = None,
    out: str | PathLike[str] | None = None,
    variant: Variants = None,
    start: Date | None = None,
    level: Level | None = None,
    starts: Starts | None = None,
) -> Outlook:
    """The composition of the first regular chaining on or after a day, from what is known at its close.

    The result has the tables `forecast`, `leavers`, `constituents` and `selection`.

    Args:
        rules: Ids, paths of rule files, or folders of them. None is the whole catalogue, or the whole store.
        date: The day of the forecast.
        data: The data folder.
        store: A store that gives the rules and the portfolio, and the inputs too if there is no folder.
        out: A folder for the files. Nothing is written if any series fails.
        variant: Only these variants.
        start: The close at which the indices are taken over, in place of their base dates.
        level: Their level at that close.
        starts: A date and a level by `index` or `index:variant`.
    """
    day, lines, warnings = day_of(date), dict[Key, dict[str, bytes]](), list[Fault]()
    with open_source(rules, data, store, variant, given_start(start, level), starts) as source:
        for job in _baskets(source, day):
            with about(job):
                market, state = source.market(job, day), source.state_before(job, day)
                if assumed := not source.store and lacks_start(job, market):
                    found = foresee_without_start(job, market, day)
                else:
                    found = forecasting.foresee(Basket(job, market, state), day)
                lines[job.key] = found.lines(with_factors=not assumed)
            warnings += (fault.about(job.key[0]) for fault in found.warnings)
        return _finished(source, day, forecasting.TABLES, lines, warnings, out)


def portfolio(
    rules: RuleNames | None,
    date: Date,
    *,
    data: DataSource | None = None,
    store: str | PathLike[str] | None = None,
    out: str | PathLike[str] | None = None,
    variant: Variants = None,
    days: int = 10,
    start: Date | None = None,
    level: Level | None = None,
    starts: Starts | None = None,
) -> Outlook:
    """A day's closing portfolio, the next day's opening portfolio, and the members' coming actions.

    The result has the tables `closing`, `opening` and `coming_actions`.

    Args:
        rules: Ids, paths of rule files, or folders of them. None is the whole catalogue, or the whole store.
        date: The close. An index for which it is no trading day is left out, with a warning.
        data: The data folder.
        store: A store that gives the rules and the portfolio, and the inputs too if there is no folder.
        out: A folder for the files. Nothing is written if any series fails.
        variant: Only these variants.
        days: For how many trading days ahead the actions are listed.
        start: The close at which the indices are taken over, in place of their base dates.
        level: Their level at that close.
        starts: A date and a level by `index` or `index:variant`.
    """
    if not 1 <= days <= MOST_DAYS:
        raise UsageError(f"the actions cannot be listed for {days} days.", f"Give from 1 to {MOST_DAYS}.")
    day, lines, warnings = day_of(date), dict[Key, dict[str, bytes]](), list[Fault]()
    with open_source(rules, data, store, variant, given_start(start, level), starts) as source:
        for job in _baskets(source, day):
            calendar = job.series.methodology.calendar
            if not calendar.is_open(day) and day != job.first_day:
                warnings.append(Fault(f"{job.key[0]}: {iso(day)} is no trading day, and has no portfolio."))
                continue
            until = calendar.shift(day, days)
            with about(job):
                if not job.start and not source.store and day < (base := job.series.methodology.base.day):
                    cause = f"its level on {iso(day)} is known only from the base date {iso(base)} on."
                    raise UsageError(cause, "Ask for a later day, or give --start and --level.")
                market = source.market(job, day, until)
                if market.closes.last < calendar.on_or_before(day):
                    _require_later_prices(source.market(job), day)
                found = EveningPortfolios(Basket(job, market, source.state_before(job, day)), day)
                if fault := source.mismatch(job, day, found.level):
                    raise DataError([fault])
                lines[job.key] = found.lines(until)
        return _finished(source, day, PORTFOLIO_TABLES, lines, warnings, out)


def _require_later_prices(market: Market, day: Day) -> None:
    """A day without prices is a gap if later ones follow, and otherwise has not arrived."""
    if (last := market.closes.last) < day:
        raise TryLater(
            f"the prices end on {iso(last)}, before {iso(day)}.", "Try again when they have arrived."
        )


def _baskets(source: Source, day: Day) -> list[Job]:
    """An index that follows other series has no members, and is passed over."""
    if not (baskets := [job for job in source.jobs if job.series.methodology.kind == "basket"]):
        names = ", ".join(dict.fromkeys(job.key[0] for job in source.jobs))
        raise UsageError(f"there is no basket among the indices: {names}.", "Name an index that has members.")
    for job in (job for job in baskets if day < job.first_day):
        cause = f"{job.series}: it starts on {iso(job.first_day)}, after {iso(day)}."
        raise UsageError(cause, "Ask for a later day.")
    return sorted(baskets, key=lambda job: job.key)


def _finished(
    source: Source,
    day: Day,
    names: Sequence[str],
    lines: Mapping[Key, Mapping[str, bytes]],
    warnings: Sequence[Fault],
    out: str | PathLike[str] | None,
) -> Outlook:
    tables = {name: [each[name] for each in lines.values()] for name in names}
    if "selection" in tables:  # the variants of an index share their review
        tables["selection"] = list({key[0]: each["selection"] for key, each in lines.items()}.values())
    if source.tables is None:
        cause = "a store has only the data that its runs have used, and may lack what lies ahead."
        warnings = [*warnings, Fault(cause, "Give --data as well.")]
    outlook = Outlook(tables, [*source.warnings(day), *warnings])
    if out is not None and lines:
        outlook.write(out)
    return outlook
