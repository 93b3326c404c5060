"""Every check, on every standard table that is there."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import ParamSpec, TypeVar

from indexsmith.checks import actions, currencies, gaps, keys, naming, prices, ranges, series
from indexsmith.checks.exchanges import IsOpen, Venue, find_venues
from indexsmith.checks.findings import Findings
from indexsmith.checks.history import History
from indexsmith.errors import DataError, Fault
from indexsmith.readers.grid import KEY_COLUMNS
from indexsmith.readers.table import Table, Tables

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


class _Report:
    """Gathers findings. A cell that cannot be read is an error, and stops only the checks that need it."""

    def __init__(self) -> None:
        self.errors: list[Fault] = []
        self.warnings: list[Fault] = []

    def attempt(
        self, step: Callable[_Arguments, _Result], *args: _Arguments.args, **kwargs: _Arguments.kwargs
    ) -> _Result | None:
        try:
            return step(*args, **kwargs)
        except DataError as error:
            self.errors.extend(error.faults)
            return None

    def refuse(
        self, check: Callable[_Arguments, list[Fault]], *args: _Arguments.args, **kwargs: _Arguments.kwargs
    ) -> None:
        self.errors.extend(self.attempt(check, *args, **kwargs) or ())

    def warn(
        self, check: Callable[_Arguments, list[Fault]], *args: _Arguments.args, **kwargs: _Arguments.kwargs
    ) -> None:
        self.warnings.extend(self.attempt(check, *args, **kwargs) or ())


def audit(tables: Tables, is_open: IsOpen | None = None) -> Findings:
    """What cannot be right and what is suspect in the standard tables. A table that is absent is no fault.

    `is_open` tells for an array of days which are trading days of the index's calendar.
    """
    report = _Report()
    found = {name: table for name in KEY_COLUMNS if (table := report.attempt(tables.get, name)) is not None}
    report.warn(naming.misnamed, tables, KEY_COLUMNS)
    for table in found.values():
        _check_rows(report, table)
    _check_references(report, found)
    _check_prices(report, found, is_open)
    for name in ("series", "fx"):
        if name in found and (history := report.attempt(History.of, found[name])):
            if name == "series":
                report.warn(series.rates_as_fractions, history)
            report.warn(series.unit_changes, history)
            report.warn(gaps.gaps, history)
    return Findings(tuple(dict.fromkeys(report.errors)), tuple(dict.fromkeys(report.warnings)))


def _check_rows(report: _Report, table: Table) -> None:
    report.refuse(keys.empty_keys, table)
    if table.name == "members":
        report.refuse(ranges.reversed_periods, table)
    else:
        report.refuse(keys.conflicting_duplicates, table)
    if table.name == "actions":
        report.refuse(actions.missing_terms, table)
        report.refuse(actions.unknown_types, table)
    for limit in (*ranges.IMPOSSIBLE, *ranges.UNUSABLE):
        if limit.table == table.name:
            report.refuse(ranges.out_of_range, table, limit)


def _check_references(report: _Report, found: Mapping[str, Table]) -> None:
    """What one table says of another."""
    for name in ("instruments", "actions"):
        if name in found:
            report.refuse(currencies.unknown_currencies, found[name], found.get("fx"))
    if (instruments := found.get("instruments")) is None:
        return
    report.refuse(currencies.missing_currencies, instruments)
    report.warn(currencies.missing_rates, instruments, found.get("fx"))
    for name in ("prices", "reference", "actions", "members"):
        if name in found:
            report.refuse(keys.unknown_ids, found[name], "id", instruments)
    if "actions" in found:
        report.refuse(keys.unknown_ids, found["actions"], "new_id", instruments)


def _check_prices(report: _Report, found: Mapping[str, Table], is_open: IsOpen | None) -> None:
    history = report.attempt(History.of, found["prices"]) if "prices" in found else None
    venues: list[Venue] = []
    if history:
        venues = report.attempt(find_venues, history, found.get("instruments")) or []
        report.warn(prices.prices_before_listing, history)
        report.warn(prices.price_jumps, history, found.get("actions"))
        report.warn(prices.stale_prices, history)
        report.warn(gaps.gaps, history, venues)
        report.warn(gaps.empty_days, history, venues, is_open)
        report.warn(gaps.stopped_members, history, venues, found.get("members"), found.get("actions"))
    if "actions" in found:
        report.warn(gaps.closed_ex_dates, found["actions"], history.ids if history else [], venues, is_open)
