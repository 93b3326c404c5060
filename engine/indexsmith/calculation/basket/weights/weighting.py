"""From members to weights, and from weights to counts."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from indexsmith.calculation.basket.capping.records import Entry
from indexsmith.calculation.basket.capping.steps import capped
from indexsmith.calculation.basket.scopes.context import Context
from indexsmith.calculation.basket.scopes.members import Members
from indexsmith.days import Day, iso
from indexsmith.errors import DataError
from indexsmith.exact import Ints, Num, written
from indexsmith.language import Expression, Value
from indexsmith.rulebook.basket.optimisation import Optimisation


@dataclass(frozen=True, eq=False)
class Optimum:
    weights: Num
    value: float
    fell_back: bool


@dataclass(frozen=True, eq=False)
class Weights:
    scope: Members
    """The members at the fixing."""
    basis: Num
    """What the weights are in proportion to before the caps."""
    cap_factors: Num
    weights: Num
    free_float: Num
    capping: list[Entry]
    optimum: Optimum | None


def not_negative(expression: Expression, numbers: Num, scope: Members, what: str, remedy: str = "") -> Num:
    if (bad := ~(numbers.value >= 0) | np.isinf(numbers.value)).any():
        cause = f"the {what} is {numbers.value[bad][0]:g} {scope.subject((int(bad.argmax()),))}."
        raise DataError(
            cause,
            f"It cannot be negative. {remedy or 'Check the formula and its data.'}",
            expression.location,
        )
    return numbers


def signed_if_allowed(expression: Expression, numbers: Num, scope: Members, what: str) -> Num:
    """Weights or counts, which may be negative only if the rule allows short positions."""
    if scope.context.rules.weighting.allows_short:
        not_negative(expression, abs(numbers), scope, what)
        return numbers
    remedy = "Check the formula and its data. For short positions, give `weighting` `allow_short: true`."
    return not_negative(expression, numbers, scope, what, remedy)


def weigh(context: Context, ids: Ints, fixing: Day, chaining: Day) -> Weights:
    rule, optimum = context.rules.weighting, None
    scope = Members(context, ids, fixing)
    if fixing < chaining and (late := scope.get("local_price").missing).any():
        scope = Members(
            context, ids, fixing, days=np.where(late, chaining, fixing)
        )  # listed since the fixing
    if isinstance(rule.by, Optimisation):
        optimum = _optimum(rule.by, scope)
        source, basis = rule.by.objective, optimum.weights
    else:
        source, basis = rule.by, rule.by.numbers(scope)
    if not signed_if_allowed(source, basis, scope, "weight").value.any():
        raise DataError(
            f"every weight is zero on {iso(fixing)}.", "Check the formula and its data.", source.location
        )
    if rule.allows_short and (total := basis.total().value[0]) <= 0:
        cause = f"the weights of {iso(fixing)} total {total:g}, so they cannot be scaled to a total of 1."
        raise DataError(cause, "The long positions must outweigh the short ones.", source.location)
    state = capped(basis, rule.caps, scope)
    free_float = not_negative(rule.free_float, rule.free_float.numbers(scope), scope, "free float").settled()
    return Weights(scope, basis, state.factors, state.weights, free_float, state.log, optimum)


def _optimum(rule: Optimisation, scope: Members) -> Optimum:
    from indexsmith.calculation.basket.optimiser.problem import optimal_weights

    weights, value = optimal_weights(rule, scope)
    outcome = scope.plus(optimum=written(value))
    if rule.fallback_when and rule.fallback_by and rule.fallback_when.one(outcome):
        return Optimum(rule.fallback_by.numbers(outcome), value, True)
    return Optimum(Num(weights.round(rule.places) + 0.0), value, False)


def counts(context: Context, weights: Weights, chaining: Day, levels: dict[str, Value]) -> Num:
    """Each member's `q` for the chaining. `context` has the variant's currency."""
    rule, scope = context.rules.weighting, weights.scope
    if context.currency != scope.context.currency:
        days = scope.days if isinstance(scope.days, np.ndarray) else None
        scope = Members(replace(scope.context, currency=context.currency), scope.ids, scope.day, days=days)
    q = rule.count.numbers(scope.plus(weight=weights.weights, cap_factor=weights.cap_factors, **levels))
    if (ratios := context.market.actions.share_ratios(scope.ids, scope.days, chaining)) is not None:
        q = Num.where(ratios.value == 1, q, rule.after_split.numbers(scope.plus(q=q, ratio=ratios)))
    return signed_if_allowed(rule.count, q, scope, "count").settled()
