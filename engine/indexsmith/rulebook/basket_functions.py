"""The tables of the functions that read a basket's data. Each is a method of the basket's scope."""

from __future__ import annotations

from indexsmith.language import GENERAL, Function, Parameter
from indexsmith.language.functions import table

_TYPES = Parameter("types", "texts", choices="types of action")
_TERMS = Parameter("x", "number", deferred=True, context="action")
_WINDOW = Parameter("window", "duration")
MARKET_FUNCTIONS = table(
    Function(
        "in_currency",
        (Parameter("x", "number"), Parameter("currency", "text", single=True)),
        "number",
        "An amount in the index's currency, converted into another at the day's rate.",
        'in_currency(turnover, "USD")',
    ),
    Function(
        "converted",
        (Parameter("x", "number"),),
        "number",
        "An amount in the listing currency, converted into the index's at the day's rate.",
        "converted(base_price)",
        shape="each",
    ),
    Function(
        "in_listing_currency",
        (Parameter("x", "number"),),
        "number",
        "An amount in the index's currency, converted into the listing currency at the day's rate.",
        "in_listing_currency(turnover)",
        shape="each",
    ),
)
DAILY_FUNCTIONS = GENERAL | MARKET_FUNCTIONS
"""Those that look at one instrument on one day."""

_ELSEWHERE = Parameter("x", "any", deferred=True, context="other instruments")
UNIVERSE_FUNCTIONS = table(
    Function(
        "among",
        (Parameter("condition", "condition", deferred=True), Parameter("x", "any", deferred=True)),
        "as last",
        "`x` with its aggregates taken over the members that meet a condition. Where `x` differs between "
        "members, the others have no value.",
        'among(country = "US", median(price))',
        shape="as last",
    ),
    Function(
        "among_candidates",
        (_ELSEWHERE,),
        "as last",
        "`x` with its aggregates taken over the instruments that meet `selection.where` on the day and whose "
        "listing has not ended, whether or not they pass the filters, as well as over the members.",
        "among_candidates(sum(market_value per sector))",
        shape="as last",
    ),
    Function(
        "at_review",
        (_ELSEWHERE,),
        "as last",
        "`x` as the last review ranked by it: on its cut-off day, with aggregates taken over all the "
        "candidates that passed its filters. Any other instrument has no value.",
        "at_review(zscore(price))",
        shape="as last",
    ),
    Function(
        "at_previous_review",
        (_ELSEWHERE,),
        "as last",
        "In a review, `x` as the review before it found it. At the first review nothing has a value.",
        "at_previous_review(rank(price desc)) <= 100",
        shape="as last",
    ),
)
HISTORY_FUNCTIONS = table(
    Function(
        "member_of",
        (Parameter("lists", "texts"),),
        "condition",
        "Whether the instrument is in any of these lists of the table `members`. At a chaining, the first "
        "day of the new weights counts.",
        'member_of("DAX")',
        shape="each",
    ),
    Function(
        "has_action",
        (_TYPES, _WINDOW),
        "condition",
        "Whether an action of these types became known in a trailing window.",
        'has_action("dividend_cancelled", 12 months)',
        shape="each",
    ),
    Function(
        "sum_actions",
        (_TYPES, _TERMS, _WINDOW),
        "number",
        "The sum of `x` over the actions of these types that went ex in a trailing window.",
        'sum_actions("dividend", amount / p, 12 months)',
        shape="each",
    ),
    Function(
        "sum_actions_in_year",
        (_TYPES, _TERMS, Parameter("year", "number", single=True)),
        "number",
        "The sum of `x` over the actions of these types that have gone ex in a calendar year.",
        'sum_actions_in_year("dividend", adjusted_amount, year(date) - 1)',
        shape="each",
    ),
    Function(
        "ended_by",
        (Parameter("types", "texts", choices="actions that end a listing"),),
        "condition",
        "Whether `ended` holds because of an action of these types.",
        'ended_by("takeover")',
        shape="each",
    ),
    Function(
        "forecast_dividends",
        (Parameter("after", "date", single=True), Parameter("until", "date", single=True)),
        "number",
        "The dividends a share that the latest forecast expects to go ex between two dates, in the listing "
        "currency; 0 without a forecast.",
        "forecast_dividends(date, date + 6 months)",
        shape="each",
    ),
)
_INDEX = Parameter("index", "text", single=True)
PARENT_FUNCTIONS = table(
    Function(
        "in_index",
        (_INDEX,),
        "condition",
        "Whether the instrument is a member of another basket, which is calculated first. At a chaining, its "
        "members after that close count.",
        'in_index("my-parent")',
        shape="each",
    ),
    Function(
        "weight_in",
        (_INDEX,),
        "number",
        "The instrument's weight among those members of the other basket, at the closes of the day; 0 if it "
        "is none of them.",
        'weight_in("my-parent")',
        shape="each",
    ),
)
PAID = table(
    Function(
        "paid",
        (Parameter("types", "texts", choices="cash distributions"),),
        "number",
        "The gross amount a share of the distributions that go ex on the day, in the index's currency.",
        'paid(["dividend", "bonus"])',
        shape="each",
    )
)
VARIANCE = table(
    Function(
        "variance",
        (Parameter("weights", "number"),),
        "number",
        "A portfolio's variance, from the optimiser's `covariance`, or else from the sample covariances of "
        "the daily returns in its window times their number. `variance(x - b)` is the squared tracking error "
        "against the weights `b`.",
        "variance(x)",
        shape="aggregate",
    )
)
PAIRS = table(
    Function(
        "other",
        (Parameter("x", "any", deferred=True),),
        "as last",
        "The value of `x` for the second member of a pair.",
        "beta * other(beta)",
        shape="each",
    ),
    Function(
        "given_covariance",
        (),
        "number",
        "The covariance of the pair in the latest rows of the table `covariances`.",
        "given_covariance()",
        shape="each",
    ),
)
