"""The names and functions that the formulas of a derived index may use, beside its own."""

from __future__ import annotations

from dataclasses import replace

from indexsmith.language import TRAILING, Function, Parameter, Symbol
from indexsmith.language.functions import table

MOMENT = {"intraday": Symbol("condition", "Whether this is a tick during the day, rather than the close.")}
BASE_DATE = {"base_date": Symbol("date", "The index's base date, whether or not it is taken over later.")}
LEVELS = {
    "level": Symbol("number", "The level, before rounding."),
    "published": Symbol("number", "The level, rounded as it is published."),
}

WINDOWS = {
    name: replace(each, run=None) if name.endswith("_over") else each for name, each in TRAILING.items()
} | table(
    Function(
        "last_day_when",
        (
            Parameter("condition", "condition", deferred=True, context="daily"),
            Parameter("window", "duration"),
        ),
        "date",
        "The last trading day on which a condition held, in a window that ends on the day. It is not known "
        "if there is none.",
        "last_day_when(U > 100, 1 year)",
    )
)
"""Without members a window is a short list of single numbers, for which arrays would cost ten times more."""

OPTION_CHOICES = {"types of option": ("call", "put"), "sides of a quote": ("bid", "ask")}

_CLASS = (
    Parameter("underlying", "text", choices="series of the inputs"),
    Parameter("type", "text", choices="types of option"),
    Parameter("expiry", "date"),
)
_RANGE = (*_CLASS, Parameter("low", "number"), Parameter("high", "number"))
_OPTION = Parameter("option", "text")

OPTIONS = table(
    Function(
        "option",
        (*_CLASS, Parameter("strike", "number")),
        "text",
        "The id of an option, spelt `UNDERLYING:TYPE:EXPIRY:STRIKE`.",
        'option("INDEX", "call", expiry, strike)',
    ),
    Function(
        "highest_strike",
        _RANGE,
        "number",
        "The highest strike from `low` to `high` that is listed by the day.",
        'highest_strike("INDEX", "call", expiry, U, U * 105%)',
    ),
    Function(
        "lowest_strike",
        _RANGE,
        "number",
        "The lowest strike from `low` to `high` that is listed by the day.",
        'lowest_strike("INDEX", "put", expiry, U * 95%, U)',
    ),
    Function(
        "option_price",
        (_OPTION,),
        "number",
        "An option's price of the day. During the day, and on a day with a suspension, its latest.",
        "option_price(held)",
    ),
    Function(
        "inclusion_price",
        (_OPTION, Parameter("side", "text", choices="sides of a quote")),
        "number",
        "The day's inclusion price of an option: as given, or else the time-weighted mean of its bids or "
        "asks under the `averaging` of its underlying.",
        'inclusion_price(held, "bid")',
    ),
    Function(
        "inclusion_pending",
        (_OPTION,),
        "condition",
        "Whether an option's inclusion price is still to come: a suspension has put the averaging off to "
        "the next day or, during the day, it has not ended yet.",
        "inclusion_pending(held)",
    ),
)

GROUP = {"group": Symbol("text", "Inside `weighted_sum`: the currency or other group that a term is for.")}

_WEIGHTS = Parameter("weights", "weights")
_CURRENCY = Parameter("currency", "text")
_MAX_AGE = Parameter("max_age", "duration", optional=True)

QUOTES = table(
    Function(
        "series_value",
        (Parameter("id", "text"), _MAX_AGE),
        "number",
        "The day's value of an id of the table `series`, such as a futures contract, or its last within "
        "`max_age`.",
        "series_value(contract(chain, 1))",
    ),
    Function(
        "spot_rate",
        (_CURRENCY, _MAX_AGE),
        "number",
        "The units of a currency for one unit of the index's currency, from the table `fx`.",
        'spot_rate("USD")',
    ),
    Function(
        "forward_rate",
        (_CURRENCY, Parameter("tenor", "text"), _MAX_AGE),
        "number",
        "The units of a currency for one unit of the index's currency, for delivery after a tenor, from the "
        "table `forwards`.",
        'forward_rate("USD", "1M")',
    ),
)
"""Their values move during the day."""

OVERLAYS = QUOTES | table(
    Function(
        "weighted_sum",
        (_WEIGHTS, Parameter("x", "number", deferred=True, context="group")),
        "number",
        "The sum over the groups of a set of weights, of each group's weight times `x`. In `x`, `group` is "
        "the group's name.",
        "weighted_sum(W, spot_rate(group))",
    ),
    Function(
        "weight_of",
        (_WEIGHTS, Parameter("group", "text")),
        "number",
        "The weight of one group in a set of weights; 0 if it has none.",
        'weight_of(W, "USD")',
    ),
    Function(
        "contract",
        (
            Parameter("chain", "text"),
            Parameter("position", "number"),
            Parameter("date", "date", optional=True),
        ),
        "text",
        "The id of the first, second or later of a chain's futures contracts that expire on or after `date` "
        "or the day itself.",
        "contract(chain, 1)",
    ),
    Function(
        "expiry",
        (Parameter("contract", "text"),),
        "date",
        "The expiry of a futures contract, from the table `futures`.",
        "expiry(contract(chain, 1))",
    ),
    Function(
        "trading_days",
        (Parameter("after", "date"), Parameter("until", "date")),
        "number",
        "The number of trading days after one date, up to and including another. It is negative if the "
        "second date is the earlier.",
        'trading_days(date, next_event("roll"))',
    ),
)

NEEDED_COLUMNS: dict[str, dict[str, tuple[str, ...]]] = {
    name: {"options": ("date", "underlying", "type", "expiry", "strike", *more)}
    for name, more in [
        ("highest_strike", ()),
        ("lowest_strike", ()),
        ("option_price", ("price",)),
        ("inclusion_price", ()),
    ]
} | {
    "series_value": {"series": ("date", "id", "value")},
    "spot_rate": {"fx": ("date", "currency", "rate")},
    "forward_rate": {"forwards": ("date", "currency", "tenor", "rate")},
    "contract": {"futures": ("chain", "id", "expiry")},
    "expiry": {"futures": ("chain", "id", "expiry")},
}
"""The tables and columns that a function cannot do without."""

OPTIONAL_TABLES = {
    "option_price": ("suspensions",),
    "inclusion_price": ("option_quotes", "option_means", "suspensions"),
    "inclusion_pending": ("suspensions",),
}
"""The tables that a function reads if the data has them."""
