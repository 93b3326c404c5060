"""The table of the functions that look across the members of a basket."""

from __future__ import annotations

from indexsmith.language import aggregates, apportionment, statistics
from indexsmith.language.functions import table
from indexsmith.language.vocabulary import Function, Parameter

_EACH = Parameter("x", "number", deferred=True)
_KEYS = Parameter("key", "key", repeats=True, deferred=True)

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
