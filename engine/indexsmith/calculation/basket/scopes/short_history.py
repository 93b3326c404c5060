"""Warnings of a formula that looks further back than the data reaches."""

from __future__ import annotations

from indexsmith.calculation.basket.scopes.built_in_names import InstrumentScope
from indexsmith.days import Day, iso
from indexsmith.errors import Location
from indexsmith.exact import Ints
from indexsmith.language import Thunk
from indexsmith.language.syntax import Name, walk
from indexsmith.language.windows import check_coverage, short_data
from indexsmith.rulebook.basket_vocabulary import MARKET

_A_YEAR = 366


def _warn(scope: InstrumentScope, function: str, first: Day, finding: str, location: Location | None) -> None:
    scope.warn(short_data(function, scope.adjusted_to, first, finding, location), "window")


def _first_use(scope: InstrumentScope, function: str) -> Location | None:
    return next(
        (each.location for each in scope.context.rules.expressions if function in each.functions), None
    )


def check_days(scope: InstrumentScope, value: Thunk, days: Ints, known: int) -> None:
    """For a function of `days`, on `known` of which some instrument has a value."""
    if not (scope.size and len(days)):
        return
    begins = scope.context.market.closes.first
    reads_prices = any(isinstance(node, Name) and node.name in MARKET for node in walk(value.node))
    if reads_prices and days[0] < begins:
        _warn(
            scope, value.call.name, int(days[0]), f"the prices begin on {iso(begins)}", value.frame.location
        )
    else:
        check_coverage(value, days[days <= scope.context.market.horizon], known)


def check_prices(scope: InstrumentScope) -> None:
    """For a price of an earlier day."""
    if scope.day < (begins := scope.context.market.closes.first):
        function = "as_of" if _first_use(scope, "as_of") else "price"
        _warn(scope, function, scope.day, f"the prices begin on {iso(begins)}", _first_use(scope, function))


def check_actions(
    scope: InstrumentScope, function: str, before: Day, no_dividend_until: Day | None = None
) -> None:
    """For a function of the actions after the day `before`.

    The table does not say from when it is complete. It is taken to begin with its first row, or with the
    prices if those begin up to a year earlier.
    """
    market, first = scope.context.market, before + 1
    begins, subject = market.closes.first, "the data begins"
    if len(market.actions):
        first_action = int(market.actions.days[0])
        if first_action < begins:
            begins = first_action
        elif begins + _A_YEAR < first_action <= scope.day:
            begins, subject = first_action, "the actions begin"
    if (
        first < begins
        and scope.context.calendar.on_or_after(max(first, scope.context.calendar.first)) < begins
    ):
        _warn(scope, function, first, f"{subject} on {iso(begins)}", _first_use(scope, function))
    elif no_dividend_until is not None and no_dividend_until - before >= _A_YEAR - 1:
        finding = f"no instrument has a dividend from then to {iso(no_dividend_until)}"
        _warn(scope, function, first, finding, _first_use(scope, function))
