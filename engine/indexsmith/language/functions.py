"""The functions that any kind of index may use. The language's reference is generated from this table."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np

from indexsmith.days import Day, to_date
from indexsmith.exact import Num, round_half_up
from indexsmith.language import aggregates, apportionment, statistics, windows
from indexsmith.language.operations import as_number, compare, floating, for_dates, negate, select
from indexsmith.language.scope import Frame, Thunk, Value
from indexsmith.language.vocabulary import Function, Parameter

MOST_PLACES = 15


def table(*functions: Function) -> dict[str, Function]:
    return {function.name: function for function in functions}


def _round(frame: Frame, number: Value, places: Fraction) -> Value:
    bad = places.denominator != 1 or not 0 <= places <= MOST_PLACES
    frame.refuse(bad, f"rounds to a number of places that is not from 0 to {MOST_PLACES}")
    return number.rounded(int(places)) if isinstance(number, Num) else round_half_up(number, int(places))


def _floor(frame: Frame, number: Value) -> Value:
    return number.floored() if isinstance(number, Num) else Fraction(number.__floor__())


def _best(sign: str) -> Callable[..., Value]:
    def better(a: Value, b: Value) -> Value:
        wins = compare(sign, a, b)
        return select(wins, a, b) if isinstance(wins, np.ndarray) else a if wins else b

    return lambda frame, *numbers: reduce(better, numbers)


def _clamp(frame: Frame, number: Value, low: Value, high: Value) -> Value:
    frame.refuse(compare(">", low, high), "clamps with a `low` that is above its `high`")
    return _best("<")(frame, _best(">")(frame, number, low), high)


def _float(apply: Callable[..., Any], problem: str) -> Callable[[Frame, Value], Value]:
    return lambda frame, number: floating(frame, apply, problem, number)


def _normal_cdf(values: Any) -> Any:
    return np.vectorize(math.erfc, otypes=[float])(-values / math.sqrt(2)) / 2


def _part(name: str) -> Callable[[Frame, Value], Value]:
    return lambda frame, days: as_number(for_dates(frame, days, lambda day: getattr(to_date(day), name)))


def _event(method: str) -> Callable[..., Value]:
    def run(frame: Frame, event: str, days: Value = None) -> Value:
        find = getattr(frame.scope.schedule, method)
        return for_dates(
            frame, frame.scope.get("date") if days is None else days, lambda day: find(event, day)
        )

    return run


def _is_event(frame: Frame, event: str) -> Value:
    days, schedule = frame.scope.get("date"), frame.scope.schedule
    if isinstance(days, int):
        return schedule.falls_on(event, days)
    return for_dates(frame, days, lambda day: schedule.falls_on(event, day)) > 0


def _as_of(frame: Frame, day: Day, value: Thunk) -> Value:
    frame.refuse(day > frame.scope.day, "looks ahead with `as_of`")
    return value.alike(frame.scope.at(day))


_X = Parameter("x", "number")
_MORE = Parameter("y", "number", repeats=True)
_DATE = Parameter("date", "date")
_EVENT = Parameter("event", "text", single=True, choices="events")
_FROM = Parameter("date", "date", optional=True)
_EACH = Parameter("x", "number", deferred=True)
_KEYS = Parameter("key", "key", repeats=True, deferred=True)
_DAILY = (
    Parameter("x", "number", deferred=True, context="daily"),
    Parameter("window", "duration"),
    Parameter("step", "duration", optional=True),
)

GENERAL = table(
    Function(
        "round",
        (_X, Parameter("places", "number", single=True)),
        "number",
        "`x` rounded half up, away from zero, to a number of decimal places.",
        "round(level / interim, 7)",
        _round,
    ),
    Function(
        "floor", (_X,), "number", "The largest whole number that is not above `x`.", "floor(2.7)", _floor
    ),
    Function(
        "ceil",
        (_X,),
        "number",
        "The smallest whole number that is not below `x`.",
        "ceil(2.1)",
        lambda frame, x: -_floor(frame, -x),
    ),
    Function("abs", (_X,), "number", "`x` without its sign.", "abs(-3)", lambda frame, x: abs(x)),
    Function("min", (_X, _MORE), "number", "The smallest of its arguments.", "min(x, 100%)", _best("<")),
    Function("max", (_X, _MORE), "number", "The largest of its arguments.", "max(x, 0)", _best(">")),
    Function(
        "clamp",
        (_X, Parameter("low", "number"), Parameter("high", "number")),
        "number",
        "`x`, but at least `low` and at most `high`.",
        "clamp(x, -3, 3)",
        _clamp,
    ),
    Function(
        "sqrt",
        (_X,),
        "number",
        "The square root, in floating point.",
        "sqrt(252)",
        _float(np.sqrt, "takes the root of a negative number"),
    ),
    Function(
        "ln",
        (_X,),
        "number",
        "The natural logarithm, in floating point.",
        "ln(1.05)",
        _float(np.log, "takes the logarithm of a number that is not positive"),
    ),
    Function(
        "exp",
        (_X,),
        "number",
        "e to the power of `x`, in floating point.",
        "exp(1)",
        _float(np.exp, "overflows"),
    ),
    Function(
        "normal_cdf",
        (_X,),
        "number",
        "The probability that a standard normal variable is below `x`, in floating point.",
        "normal_cdf(1.96)",
        _float(_normal_cdf, "has no probability"),
    ),
    Function(
        "known",
        (Parameter("x", "any", deferred=True),),
        "condition",
        "Whether everything that `x` needs is in the data.",
        "known(turnover)",
        lambda frame, x: negate(x.tried(frame.scope, frame.active)[1]),
    ),
    Function("year", (_DATE,), "number", "The year of a date.", "year(date)", _part("year")),
    Function(
        "month", (_DATE,), "number", "The month of a date, from 1 to 12.", "month(date)", _part("month")
    ),
    Function(
        "previous_event",
        (_EVENT, _FROM),
        "date",
        "The last date of an event of the schedule, on or before `date` or the day itself.",
        'previous_event("chaining")',
        _event("previous"),
    ),
    Function(
        "next_event",
        (_EVENT, _FROM),
        "date",
        "The first date of an event of the schedule, on or after `date` or the day itself.",
        'next_event("chaining", date + 1 day)',
        _event("next"),
    ),
    Function(
        "is_event",
        (_EVENT,),
        "condition",
        "Whether an event of the schedule falls on the day.",
        'is_event("roll")',
        _is_event,
    ),
)

AGGREGATES = table(
    *(
        Function(name, (parameter,), "number", about, example, run, "aggregate", groups=True)
        for name, parameter, about, example, run in [
            (
                "sum",
                _EACH,
                "The sum over the members, or within each group.",
                "sum(p * q per sector)",
                aggregates.total,
            ),
            (
                "mean",
                _EACH,
                "The mean over the members, or within each group.",
                "mean(price)",
                aggregates.mean,
            ),
            ("highest", _EACH, "The largest value of any member.", "highest(price)", aggregates.extreme(1)),
            ("lowest", _EACH, "The smallest value of any member.", "lowest(price)", aggregates.extreme(-1)),
            ("median", _EACH, "The median over the members.", "median(price)", statistics.percentile),
            (
                "stdev",
                _EACH,
                "The sample standard deviation over the members, in floating point.",
                "stdev(price)",
                statistics.deviation(1),
            ),
            (
                "population_stdev",
                _EACH,
                "The population standard deviation over the members, in floating point.",
                "population_stdev(price)",
                statistics.deviation(0),
            ),
            (
                "count",
                Parameter("condition", "condition", optional=True, deferred=True),
                "The number of members, or of those that meet a condition.",
                "count(per country)",
                aggregates.count,
            ),
        ]
    ),
    Function(
        "percentile",
        (_EACH, Parameter("share", "number", single=True)),
        "number",
        "The value that lies `share` of the way from the lowest member to the highest, interpolated "
        "between two members.",
        "percentile(price, 95%)",
        statistics.percentile,
        "aggregate",
        groups=True,
    ),
    Function(
        "zscore",
        (_EACH,),
        "number",
        "How many population standard deviations `x` lies above the mean, in floating point; 0 if all are "
        "equal. A member without `x` has no score, and does not count for the others.",
        "zscore(price per sector)",
        statistics.zscore,
        "each",
        groups=True,
    ),
    Function(
        "sum_before",
        (_EACH, _KEYS),
        "number",
        "The sum of `x` over the members that come before this one, in the order that `rank` gives.",
        "sum_before(market_value, market_value desc)",
        aggregates.sum_before,
        "each",
        groups=True,
    ),
    Function(
        "running_sum",
        (_EACH, _KEYS),
        "number",
        "The sum of `x` over this member and those before it, in the order that `rank` gives.",
        "running_sum(market_value, market_value desc)",
        aggregates.running_sum,
        "each",
        groups=True,
    ),
    Function(
        "rank",
        (_KEYS,),
        "number",
        "Each member's place from 1, by rising keys or with `desc` by falling ones, and last by id.",
        "rank(market_value desc per sector)",
        aggregates.rank,
        "each",
        groups=True,
    ),
    Function(
        "seats",
        (
            Parameter("number", "number", single=True),
            Parameter("claim", "number", deferred=True),
            Parameter("group", "text", deferred=True),
            Parameter("least", "number", optional=True, single=True),
            Parameter("most", "number", optional=True, deferred=True),
        ),
        "number",
        "The seats of each member's group, when a number of them is shared out in proportion to the groups' "
        "claims by largest remainder, with at least `least` each. A group that would get more than its "
        "`most` gets that many, and the others share the rest in the same way.",
        "seats(40, gdp, country, 1)",
        apportionment.seats,
        "each",
    ),
)

TRAILING = table(
    Function(
        "as_of",
        (Parameter("date", "date", single=True), Parameter("x", "any", deferred=True, context="dated")),
        "as last",
        "`x` as it was at the close of a date, which may not lie ahead.",
        "as_of(date - 1 trading day, price)",
        _as_of,
    ),
    *(
        Function(
            name,
            _DAILY,
            "number",
            f"{about} on which it is known, in a window that ends on the day. With a `step`, the days are "
            "the day itself and those that many steps before it.",
            example,
            run,
        )
        for name, about, example, run in [
            ("sum_over", "The sum of `x` over the days", "sum_over(volume, 1 month)", windows.sum_over),
            (
                "mean_over",
                "The mean of `x` over the days",
                "mean_over(turnover, 6 months)",
                windows.mean_over,
            ),
            (
                "count_over",
                "The number of days, for `x`,",
                "count_over(volume, 1 year)",
                windows.count_over,
            ),
            (
                "stdev_over",
                "The sample standard deviation, in floating point, of `x` over the days",
                "stdev_over(log_return, 10 trading days)",
                windows.stdev_over,
            ),
            (
                "median_over",
                "The median of `x` over the days",
                "median_over(turnover, 3 months)",
                windows.median_over,
            ),
            (
                "highest_over",
                "The largest `x` of the days",
                "highest_over(volume, 1 year)",
                windows.highest_over,
            ),
            (
                "lowest_over",
                "The smallest `x` of the days",
                "lowest_over(volume, 1 month)",
                windows.lowest_over,
            ),
        ]
    ),
    Function(
        "streak",
        (
            Parameter("condition", "condition", deferred=True, context="dated"),
            Parameter("step", "duration"),
            Parameter("most", "number", single=True),
        ),
        "number",
        "How many times in a row a condition is known to hold: on the day, one step earlier, two steps "
        "earlier, and so on up to `most` times.",
        "streak(price > 1, 1 month, 12)",
        windows.streak,
    ),
)
