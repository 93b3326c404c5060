"""The kinds of step that change weights: bounds on each group, on a total or together, and a new basis."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal

import numpy as np

from indexsmith.calculation.basket.capping.records import Reweighted, Round, percent, subject, unmet
from indexsmith.calculation.basket.capping.redistribution import (
    OutOfReach,
    Pools,
    Redistributed,
    Redistribution,
)
from indexsmith.calculation.basket.capping.simultaneous import TOLERANCE, Bounds, Incompatible, within_all
from indexsmith.calculation.basket.capping.weights import CappedWeights
from indexsmith.days import iso
from indexsmith.errors import DataError
from indexsmith.exact import Flags, Num, written
from indexsmith.language import Expression
from indexsmith.language.aggregates import groups_of
from indexsmith.rulebook.basket.caps import Cap


def bound_each(state: CappedWeights, cap: Cap) -> None:
    groups = state.groups(cap)
    if found := _solved(state, cap, _redistribution(state, cap)):
        for each in found.breaches:
            names = groups.names(each.rows)
            state.log.append(Round(cap, each.bound, each.number, names, each.weights, each.bounds))
        state.change(groups, found.weights, found.factors)


def bound_total(state: CappedWeights, cap: Cap, condition: Expression) -> None:
    """The groups that meet the condition are bounded as one, which stands after all the others."""
    groups, problem = state.groups(cap), _redistribution(state, cap)
    chosen = state.meeting(cap, condition) & problem.taking_part
    if not chosen.any():
        if problem.floors and problem.floors.value.any():
            raise unmet(cap, "floor", state.day, f"none of the {groups.count} meets the condition")
        return

    def merged(numbers: Num) -> Num:
        return Num.joined([Num.where(chosen, 0, numbers), numbers.take(chosen).total()])

    def only_last(bounds: Num | None, others: int) -> Num | None:
        return bounds and Num.joined([Num.full(groups.count, others), bounds.take(slice(1))])

    as_one = Redistribution(
        merged(problem.weights),
        np.append(problem.taking_part & ~chosen, True),
        only_last(problem.caps, 1),
        only_last(problem.floors, 0),
        problem.shares and merged(problem.shares),
    )
    if found := _solved(
        state, cap, as_one, f"{np.count_nonzero(chosen)} of {groups.count} meet the condition"
    ):
        names = np.array(
            [*groups.names(np.ones(groups.count, bool)), " + ".join(groups.names(chosen))], object
        )
        for each in found.breaches:
            named = names[each.rows].tolist()
            state.log.append(Round(cap, each.bound, each.number, named, each.weights, each.bounds))
        rows, last = np.where(chosen, groups.count, np.arange(groups.count)), slice(-1, None)
        scaled = problem.weights * (found.weights.take(last) / as_one.weights.take(last))
        state.change(groups, Num.where(chosen, scaled, found.weights.take(rows)), found.factors.take(rows))


def bound_together(state: CappedWeights, cap: Cap) -> None:
    bounds = [_bounds(state, each, state.meeting(each, None)) for each in cap.together]
    try:
        found = within_all(state.weights, bounds)
    except Incompatible as error:
        counts = " and ".join(f"{subject(each)} ({state.groups(each).count})" for each in cap.together)
        cause = f"the bounds for {counts} cannot be met together on {iso(state.day)}: {error}."
        raise DataError(cause, "Loosen them, or admit more members.", cap.each.location) from None
    if found is None:
        return
    before = [state.of(level.groups) for level in bounds]
    state.change(None, found.weights, found.factors)
    for each, level, weights in zip(cap.together, bounds, before, strict=True):
        for bound, limits in _sides(level):
            reached = (np.abs(state.of(level.groups).value - limits.value) <= TOLERANCE) & (weights.value > 0)
            if reached.any():
                names = level.groups.names(reached)
                state.log.append(Round(each, bound, 0, names, weights.take(reached), limits.take(reached)))


def reweight(state: CappedWeights, cap: Cap, by: Expression) -> None:
    """The groups that take part share the weight that they have in proportion to a formula."""
    groups, taking_part, pools = state.groups(cap), state.meeting(cap, cap.where), _pools(state, cap)
    if not taking_part.any():
        return
    old, basis = state.of(groups), state.numbers(cap, by)
    held, total = (pools.for_weights(pools.totals(Num.where(taking_part, x, 0))) for x in (old, basis))
    if (taking_part & (total.value == 0)).any():
        cause = f"`{by.text}` is zero for all that are to share a weight on {iso(state.day)}."
        raise DataError(cause, "Check the formula and its data.", by.location)
    weights = Num.where(taking_part, basis * (held / total), old)
    state.log.append(Reweighted(cap))
    state.change(groups, weights, Num.where(taking_part, weights / old, 1))


def require_still_met(state: CappedWeights, cap: Cap, *, exactly: bool) -> None:
    is_held = state.meeting(cap, None)
    level, slack = _bounds(state, cap, is_held), 0 if exactly else written(TOLERANCE)
    for bound, limits in _sides(level):
        sign = 1 if bound == "cap" else -1
        if (broken := is_held & (sign * state.of(level.groups).compared(limits + sign * slack) > 0)).any():
            name = level.groups.names(broken)[0]
            cause = (
                f"a later cap lifts {name} above it again"
                if sign > 0
                else f"a later step takes {name} below it"
            )
            remedy = (
                "Put the limits under `together`, keep a later cap's excess `within` these groups, or change "
                "their order. If the method accepts the breach, give this step `when: true`."
            )
            raise unmet(cap, bound, state.day, cause, remedy)


def _sides(level: Bounds) -> list[tuple[Literal["cap", "floor"], Num]]:
    sides: list[tuple[Literal["cap", "floor"], Num | None]] = [("cap", level.caps), ("floor", level.floors)]
    return [(bound, limits) for bound, limits in sides if limits is not None]


def _bounds(state: CappedWeights, cap: Cap, among: Flags) -> Bounds:
    groups = state.groups(cap)
    caps, floors = (state.numbers(cap, formula) if formula else None for formula in (cap.limit, cap.floor))
    if caps and floors and (crossed := among & (floors.compared(caps) > 0)).any():
        row = int(crossed.argmax())
        cause = f"that of {groups.names(crossed)[0]} is above its cap of {percent(caps.exact(row))}"
        raise unmet(cap, "floor", state.day, cause, "Say which of the two gives way, with `min` or `max`.")
    return Bounds(groups, caps, floors)


def _redistribution(state: CappedWeights, cap: Cap) -> Redistribution:
    taking_part = state.meeting(cap, cap.where)
    bounds = _bounds(state, cap, taking_part)
    shares = state.numbers(cap, cap.excess_by) if cap.excess_by else None
    return Redistribution(state.of(bounds.groups), taking_part, bounds.caps, bounds.floors, shares)


def _solved(
    state: CappedWeights, cap: Cap, problem: Redistribution, counted: str = ""
) -> Redistributed | None:
    if not any(rows.any() for rows in problem.out_of_bounds):
        return None
    pools = _pools(state, cap)
    try:
        return (replace(problem, pools=pools) if cap.within else problem).result()
    except OutOfReach as error:
        place = ""
        if cap.within and pools.of_weight is not None:
            member = state.groups(cap).first[pools.of_weight == error.pool]
            place = f" in {cap.within.labels(state.scope).take(member).tolist()[0]}"
        holders = f"{counted}, and all" if counted else f"{error.count} of them{place}"
        most = "at most" if error.bound == "cap" else "at least"
        cause = f"{holders} hold {most} {percent(error.reach)}, not {percent(error.needed)}"
        raise unmet(cap, error.bound, state.day, cause) from None


def _pools(state: CappedWeights, cap: Cap) -> Pools:
    """The sets of groups within which an excess is passed on."""
    if cap.within is None:
        return Pools()
    groups = state.groups(cap)
    pools, count = groups_of(cap.within.labels(state.scope), state.scope.size)
    if (split := pools[groups.first][groups.of_member] != pools).any():
        name = groups.names(np.arange(groups.count) == groups.of_member[split][0])[0]
        cause = f"{name} lies in more than one group of `within`"
        raise unmet(cap, "cap", state.day, cause, "Correct its attributes.")
    return Pools(pools[groups.first], count)
