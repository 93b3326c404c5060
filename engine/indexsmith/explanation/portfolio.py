"""A basket's level, and each member's price and part in it."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

import numpy as np

from indexsmith.calculation.basket.corporate_actions.accruals import accruals
from indexsmith.calculation.basket.scopes.members import Members
from indexsmith.days import NO_DAY, iso
from indexsmith.exact import Num, fixed
from indexsmith.explanation.actions import action_row
from indexsmith.explanation.basket_trace import BasketTrace
from indexsmith.explanation.formulas import FormulaExplainer, basket_places
from indexsmith.explanation.tree import Explanation
from indexsmith.explanation.wording import cited, shown
from indexsmith.market.currencies import PIVOT, major

_WEIGHT_PLACES, _POINT_PLACES = 10, 6


def level(trace: BasketTrace) -> Explanation:
    scope, rules = trace.scope, trace.scope.context.rules
    explainer = FormulaExplainer(rules, scope, places=basket_places(rules))
    worked = explainer.of("level", rules.level, "level", "formula")
    if not trace.valued:
        return replace(worked, note="The first level is given. The portfolio is set up to be worth it.")
    if rules.hold and explainer.value(rules.hold.tree, rules.hold):
        hold = explainer.of("held", rules.hold, "level", "hold")
        note = "The index is held: it publishes its last level, and not this one."
        return replace(worked, note=note, parts=(hold, *worked.parts))
    return replace(worked, note=f"It is published rounded half up to {rules.places} places.")


def _points(scope: Members) -> tuple[Num, Num]:
    rules = scope.context.rules
    weights = rules.weight.numbers(scope)
    return weights, weights * Num.of(rules.level.evaluate(scope))


def _rounded(numbers: Num, places: int) -> list[str]:
    return ["" if each is None else fixed(each, places) for each in numbers.rounded(places).fractions()]


def members(trace: BasketTrace, only: int | None = None) -> Explanation:
    """A row for each member, or for the one at a position."""
    scope, rules = trace.scope, trace.scope.context.rules
    places, (weights, points) = basket_places(rules), _points(scope)
    columns: dict[str, list[str]] = {
        name: [shown(each, places.get(name)) for each in scope.get(name).fractions()]
        for name in ("p", "q", "ff", "c", "p0", "q0")
        if name in rules.level.names
    }
    columns |= {"weight": _rounded(weights, _WEIGHT_PLACES), "points": _rounded(points, _POINT_PLACES)}
    note = "`points` is a member's weight times the level."
    if trace.previous:
        columns["change"] = _rounded(points - _points(trace.previous)[1], _POINT_PLACES)
        note += " `change` is its contribution to the move since the close before."
    origins = np.broadcast_to(trace.holdings.local_prices(scope.context, trace.day)[1], scope.size)
    columns["carried from"] = ["" if day in (trace.day, NO_DAY) else iso(day) for day in origins.tolist()]
    rows = tuple(
        Explanation(id_, facts={name: column[row] for name, column in columns.items()})
        for row, id_ in enumerate(scope.get("id").tolist())
        if only in (None, row)
    )
    if only is None:
        return Explanation("members", str(scope.size), note, parts=rows)
    return Explanation("contribution", rows[0].facts["points"], note, parts=rows)


def price(trace: BasketTrace, row: int) -> Explanation:
    """From a member's last close to the price in the level formula."""
    context, market, day = trace.scope.context, trace.market, trace.day
    holding = trace.holdings.only(np.array([row]))
    local, origins = holding.local_prices(context, day)
    origin, currency = int(np.ravel(origins)[0]), market.instruments.currencies.take(holding.ids).tolist()[0]
    if origin == NO_DAY:
        note = "It has not traded yet, and counts at the price at which it entered."
        value = f"{shown(trace.scope.get('p').exact(row), 2)} {context.currency}"
        return Explanation("price", value, note, facts={"kind": "provisional"})
    close, frozen = market.prices.on(holding.ids, origin).exact(0), holding["frozen"].value[0]
    kind, parts = "real", [Explanation("close", f"{shown(close, 2)} {currency}", f"Of {iso(origin)}.")]
    note = "The close of the day."
    if frozen < day:
        kind, note = "frozen", f"It keeps the price that it had on {iso(int(frozen))}."
    elif origin < day and not local.exact(0):
        kind, note = "zero", "It has no close of the day, and the rule then counts it as worthless."
    elif origin < day and local.exact(0) == close:
        kind, note = "carried", "It has no close of the day, and keeps its last one."
    elif origin < day:
        kind, note = (
            "synthetic",
            "It has no close of the day. Its last one is adjusted for the actions since.",
        )
        rows = market.actions.between(origin, day)
        since = tuple(action_row(market, each) for each in rows[market.actions.ids[rows] == holding.ids[0]])
        parts.append(Explanation("adjusted close", f"{shown(local.exact(0), 2)} {currency}", parts=since))
    rows = trace.valued.accruing if trace.valued else np.zeros(0, np.int64)
    for each in rows[market.actions.ids[rows] == holding.ids[0]].tolist():
        one, action = (np.array([each]), np.array([day])), action_row(market, each)
        if market.actions.new_ids[each] >= 0:
            name, amount = "new company", market.prices.spun_off(*one)
            counted = "On its ex-date the new company counts in its parent's price."
        else:
            name, amount = "distribution", accruals(context, *one)
            counted = "It counts in the price on its ex-date, and is reinvested at that close."
        parts.append(
            Explanation(name, f"{shown(amount.fractions()[0] or 0, 2)} {currency}", counted, parts=(action,))
        )
    if (places := context.rules.price_places) is not None:
        rounded = f"{fixed(local.exact(0), places)} {currency}"
        parts.append(Explanation("rounded", rounded, rule=cited(context.rules, "prices", "places")))
    if currency != context.currency:
        parts.append(_rate(trace, row, currency))
    value = f"{shown(trace.scope.get('p').exact(row), 2)} {context.currency}"
    return Explanation("price", value, note, facts={"kind": kind}, parts=tuple(parts))


def _rate(trace: BasketTrace, row: int, currency: str) -> Explanation:
    context, rates = trace.scope.context, trace.market.rates
    factor: Fraction = context.convert(Num.full(1, 1), trace.scope.ids[row : row + 1], trace.day).exact(0)
    names, facts = {major(currency)[0], context.currency}, {}
    for name in sorted(names - {PIVOT}) if len(names) > 1 else ():
        for age in range(context.rules.rate_max_age + 1):
            if not np.isnan(rate := rates.per_pivot([name], trace.day, np.array([0]), age)).any():
                facts[f"{name} for one {PIVOT}"] = f"{shown(Num(rate).exact(0))} of {iso(trace.day - age)}"
                break
    return Explanation("exchange rate", shown(factor), f"{context.currency} for one {currency}.", facts=facts)
