"""A review: candidates, filters, ranking and seats."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from indexsmith.calculation.basket.context import Context
from indexsmith.calculation.basket.scopes import Members
from indexsmith.days import Day
from indexsmith.exact import Flags, Ints, Labels, Num
from indexsmith.language import Expression
from indexsmith.language.aggregates import order
from indexsmith.rulebook.basket.selection import Selection, Tier

_EVERYONE = (Tier("", None, ()),)


@dataclass(frozen=True, eq=False)
class Review:
    """Every candidate, in order of id."""

    cutoff: Day
    ids: Ints
    selected: Flags
    ranks: Ints
    """From 1; 0 for a candidate that a filter kept out."""
    reasons: Labels
    seats: int | None
    eligible: Members
    """The candidates that passed the filters, in the scope that ranked them."""

    @cached_property
    def ranking(self) -> Ints:
        """The eligible, best first."""
        ranked = np.flatnonzero(self.ranks)
        return self.ids[ranked[np.argsort(self.ranks[ranked])]]


class Seats:
    """The groups' limits for some instruments, and how many seats each group has filled."""

    def __init__(self, rule: Selection, scope: Members) -> None:
        self._limits = [
            (limit.per.text, limit.per.labels(scope).tolist(), limit.take.numbers(scope).value.tolist())
            for limit in rule.limits
        ]
        self._filled: Counter[tuple[int, str]] = Counter()

    def refusal(self, member: int) -> str:
        """Why a limit keeps the instrument at this position out; empty if none does."""
        for number, (per, groups, most) in enumerate(self._limits):
            if self._filled[number, groups[member]] + 1 > most[member]:
                return f"the limit of {most[member]:g} for {per} {groups[member]} is reached"
        return ""

    def fill(self, member: int) -> None:
        self._filled.update((number, groups[member]) for number, (_, groups, _) in enumerate(self._limits))


class _Reasons:
    def __init__(self, size: int) -> None:
        self.codes = np.zeros(size, np.int32)
        self.names: dict[str, int] = {}

    def give(self, rows: Ints | Flags | int, reason: str) -> None:
        self.codes[rows] = self.names.setdefault(reason, len(self.names))


def _ordered(keys: Sequence[Expression], scope: Members) -> Ints:
    """Positions by the keys and then by id. A key is evaluated only if those before it leave a tie."""
    numbers: list[Num] = []
    for key in keys:
        numbers.append(key.numbers(scope))
        if len(numbers) == 1 and (places := numbers[0].places()).max(initial=-1) == scope.size - 1:
            positions = np.empty(scope.size, np.int64)
            positions[places] = np.arange(scope.size)
            return positions
    return order(numbers) if numbers else np.arange(scope.size)


def _candidates(rule: Selection, everyone: Members) -> Members:
    """An instrument that has never had a close is none, so that a later listing changes no earlier review.

    But one that a parent list names stays, since its lack of a price is a fault in the data.
    """
    unlisted = everyone.context.market.closes.first_days > everyone.day
    listed = everyone.only(~unlisted) if unlisted.any() else everyone
    if not rule.where:
        return listed
    chosen = np.zeros(everyone.size, bool)
    chosen[~unlisted] = rule.where.flags(listed)
    if unlisted.any() and "member_of" in rule.where.functions:
        chosen[unlisted] = rule.where.flags(everyone.only(unlisted))
    return everyone.only(chosen)


def review(context: Context, cutoff: Day, excluded: dict[int, str], *, initial: bool = False) -> Review:
    """Choose the members from what is known on `cutoff`. `excluded` has a reason for each that is barred."""
    rule = context.rules.selection
    scope = Members(context, np.arange(len(context.market.instruments)), cutoff)
    if initial and rule.initial:
        scope = scope.only(rule.initial.flags(scope))
        everyone, reasons = np.ones(scope.size, bool), Labels.of(["a starting member"] * scope.size)
        expected = int(rule.take.one(scope)) if rule.take else None
        return Review(cutoff, scope.ids, everyone, np.zeros(scope.size, np.int64), reasons, expected, scope)
    scope = _candidates(rule, scope)
    ids, rows, why = scope.ids, np.arange(scope.size), _Reasons(scope.size)
    if excluded:
        for row in np.flatnonzero(barred := np.isin(ids, list(excluded))).tolist():
            why.give(row, excluded[ids[row]])
        scope, rows = scope.only(~barred), rows[~barred]
    for each in rule.filters:
        if scope.size and not (passes := each.require.flags(scope)).all():
            why.give(rows[~passes], each.reason)
            scope, rows = scope.only(passes), rows[passes]
    ranks, selected, seats = np.zeros(len(ids), np.int64), np.zeros(len(ids), bool), None
    if scope.size:
        ranking = _ordered((*rule.rank, *rule.ties), scope)
        ranks[rows[ranking]] = np.arange(1, scope.size + 1)
        seats = max(int(rule.take.one(scope)), 0) if rule.take else None
        selected[
            _admit(rule, scope.plus(ranked=Num(ranks[rows].astype(float))), ranking, seats, rows, why)
        ] = True
    return Review(cutoff, ids, selected, ranks, Labels(why.codes, list(why.names)), seats, scope)


def _admit(
    rule: Selection, scope: Members, ranking: Ints, seats: int | None, rows: Ints, why: _Reasons
) -> Ints:
    """The rows that get a seat, tier by tier."""
    free, limits = scope.size if seats is None else seats, Seats(rule, scope)
    seated = np.zeros(scope.size, bool)
    why.give(rows, "in no tier that admits it")
    usual = "meets every condition" if seats is None else f"ranks within the {seats} seats"
    for tier in rule.tiers or _EVERYONE:
        waiting = ~seated & tier.where.flags(scope) if tier.where else ~seated
        queue = ranking[waiting[ranking]]
        if tier.rank and len(queue):
            own = np.flatnonzero(waiting)
            keys = (*tier.rank, *rule.ties)
            queue = own[_ordered(keys, scope.only(own).plus(ranked=scope.get("ranked").take(own)))]
        why.give(rows[queue], f"all {seats} seats are taken")
        admitted: list[int] = []
        for member in queue.tolist() if rule.limits else ():
            if refusal := limits.refusal(member):
                why.give(rows[member], refusal)
            elif len(admitted) < free:
                limits.fill(member)
                admitted.append(member)
        entering = np.array(admitted, np.int64) if rule.limits else queue[:free]
        why.give(rows[entering], tier.name or usual)
        seated[entering], free = True, free - len(entering)
    return rows[seated]
