"""Running test cases: calculate the small market, and compare with what the author worked out."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Context, Decimal
from pathlib import Path
from typing import Any

from indexsmith.authoring.cases import Case, Expected, ids_in, read_cases, rule_of
from indexsmith.authoring.inline import inline_tables
from indexsmith.batch.planning import given_start, plan
from indexsmith.batch.running import Task, run_tasks
from indexsmith.bundle import shown
from indexsmith.calculation.figures import Figures
from indexsmith.calculation.tables import HEADERS
from indexsmith.checks import load_market
from indexsmith.days import iso
from indexsmith.documents import Map
from indexsmith.errors import Fault, IndexsmithError, Location, RuleError, suggest
from indexsmith.rulebook import Methodology, RuleLoader, Series
from indexsmith.rulebook.requirements import requirements_of

_LEAST_PLACES = 4  # of a weight, so that `10%` means 10.00% and not anything from 9.5% to 10.5%
_EXACT = Context(prec=100, rounding=ROUND_HALF_UP)


@dataclass(frozen=True)
class Tested:
    """The outcome of one test case."""

    file: str
    name: str
    """Empty if the file or its rule has a fault, so that no case could run."""
    faults: tuple[Fault, ...]
    warnings: tuple[Fault, ...] = ()
    """Of the tables that the case gives and the rule does not read."""

    @property
    def ok(self) -> bool:
        return not self.faults


def run_file(path: Path) -> Iterator[Tested]:
    loader = RuleLoader()
    try:
        cases, (methodology,) = read_cases(path), loader.load([rule_of(path)])
    except RuleError as error:
        yield Tested(shown(path), "", error.faults)
        return
    for case in cases:
        try:
            faults = tuple(_run(loader, methodology, case))
        except IndexsmithError as error:
            here = case.document.place("name")
            faults = tuple(Fault(each.cause, each.remedy, each.location or here) for each in error.faults)
        yield Tested(shown(path), case.name, faults, tuple(_unread_tables(loader, methodology, case)))


def _unread_tables(loader: RuleLoader, methodology: Methodology, case: Case) -> Iterator[Fault]:
    family = [each for series in methodology.series.values() for each in loader.ancestry(series)]
    read = {table for need in requirements_of(*family) for table in need.tables}
    for name in (name for name in case.market if name not in read):
        yield Fault(
            f"the rule does not read the table `{name}`.", suggest(name, read), case.market.key_place(name)
        )


def _run(loader: RuleLoader, methodology: Methodology, case: Case) -> Iterator[Fault]:
    document, series = case.document, _series(methodology, case.document)
    start = document.get("start", {})
    starts = {name: (each["date"], each["level"]) for name, each in document.get("start_of", {}).items()}
    jobs = plan(loader, [series], given_start(start.get("date"), start.get("level")), starts)
    checked = load_market(inline_tables(case.market, methodology.calendar, document.location.file), jobs)
    outcomes = dict(run_tasks([Task(job) for job in jobs], checked))
    error = next((each for each in outcomes.values() if isinstance(each, IndexsmithError)), None)
    if case.error and not (error and case.error in " ".join(str(error).split())):
        cause = f"the error `{case.error}` is expected, but there is {'another' if error else 'none'}."
        yield Fault(cause, str(error or ""), document["expect"].place("error"))
    elif error and not case.error:
        raise error
    if isinstance(figures := outcomes[series.key], Figures):
        published = _Published(figures)
        for expected in case.expected:
            yield from published.departures(expected)


def _series(methodology: Methodology, case: Map) -> Series:
    name = case.get("variant", next(iter(methodology.series)))
    if name not in methodology.series:
        cause = f"`{methodology.id}` has no variant `{name}`."
        raise RuleError(cause, suggest(name, methodology.series), case.place("variant"))
    return methodology.variant(name)


class _Published:
    """The output tables of a series, which is what a user would see."""

    def __init__(self, figures: Figures) -> None:
        def rows(table: str) -> Iterator[dict[str, str]]:
            return csv.DictReader(io.StringIO(figures.tables[table].decode()), HEADERS[table])

        self._levels = {row["date"]: row["level"] for row in rows("levels")}
        self._reasons = {row["id"]: row["reason"] for row in rows("selection")}
        self._portfolios: dict[str, dict[str, dict[str, str]]] = {}
        before = ""
        for row in rows("constituents"):
            if row["id"] <= before:  # the ids rise, so this is a second portfolio if the close is the same
                self._portfolios.pop(row["date"], None)
            self._portfolios.setdefault(row["date"], {})[before := row["id"]] = row

    def departures(self, expected: Expected) -> Iterator[Fault]:
        date, place = iso(expected.day), expected.location
        earlier = [each for each in self._portfolios if each <= date]
        if expected.topic == "levels":
            yield from self._level(date, expected.value, place)
        elif not earlier or date > max(self._levels, default=""):
            yield Fault(f"there is no portfolio on {date}.", self._span(), place)
        elif expected.topic == "members":
            yield from self._members(date, expected.value, self._portfolios[earlier[-1]], place)
        elif date not in self._portfolios:
            remedy = f"They are published when the portfolio is set: last on {earlier[-1]}."
            yield Fault(f"there are no {expected.topic} on {date}.", remedy, place)
        else:
            yield from self._figures(date, expected.topic, expected.value)

    def _span(self) -> str:
        return f"The levels run from {min(self._levels)} to {max(self._levels)}." if self._levels else ""

    def _level(self, date: str, wanted: Any, place: Location) -> Iterator[Fault]:
        level = self._levels.get(date)
        if level is None and wanted is not None:
            yield Fault(f"there is no level on {date}.", f"Is it a trading day? {self._span()}", place)
        elif level is not None and Decimal(level) != wanted:
            cause = f"the level on {date} is {level}, but {'none' if wanted is None else wanted} is expected."
            yield Fault(cause, "", place)

    def _members(self, date: str, listed: Any, members: dict[str, Any], place: Location) -> Iterator[Fault]:
        wanted = {id_ for item in listed for id_ in ids_in(str(item), place)}
        for ids, words in (
            (wanted - set(members), "is expected, but is no member"),
            (set(members) - wanted, "is not expected, but is a member"),
        ):
            for id_ in sorted(ids):
                why = f"At the last review: {self._reasons[id_]}." if id_ in self._reasons else ""
                yield Fault(f"{id_} {words} after the close of {date}.", why, place)

    def _figures(self, date: str, topic: str, wanted: Any) -> Iterator[Fault]:
        members = self._portfolios[date]
        for key, value in wanted.items():
            place = wanted.key_place(key)
            for id_ in ids_in(key, place):
                if id_ not in members:
                    yield Fault(
                        f"{id_} is no member after the close of {date}.", suggest(id_, members), place
                    )
                elif found := _departure(topic, members[id_], str(value)):
                    cause = f"the {topic[:-1]} of {id_} on {date} is {found}, but {value} is expected."
                    yield Fault(cause, "", place)


def _departure(topic: str, member: dict[str, str], written: str) -> str:
    """The published figure, in the form of the expected one, if the two differ."""
    wanted, percent = Decimal(written.rstrip("% ")), written.endswith("%")
    if topic == "counts":
        return "" if Decimal(member["shares"]) == wanted else member["shares"]
    places = max(-int(wanted.as_tuple().exponent), _LEAST_PLACES - 2 * percent)
    weight = _EXACT.quantize(Decimal(member["weight"]).scaleb(2 * percent), Decimal(1).scaleb(-places))
    return "" if weight == wanted else f"{weight:f}{'%' * percent}"
