"""The table of the functions that look back in time."""

from __future__ import annotations

from indexsmith.language import windows
from indexsmith.language.functions import table
from indexsmith.language.vocabulary import Function, Parameter

_DAILY = (
    Parameter("x", "number", deferred=True, context="daily"),
    Parameter("window", "duration"),
    Parameter("step", "duration", optional=True),
)

TRAILING = table(
    Function(
        "as_of",
        (Parameter("date", "date", single=True), Parameter("x", "any", deferred=True, context="dated")),
        "as last",
        "`x` as it was at the close of a date, which may not lie ahead.",
        "as_of(date - 1 trading day, price)",
        windows.as_of,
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
