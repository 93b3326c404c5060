"""How much of a member's distributions between two regular chainings may be reinvested in that member."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from indexsmith.calculation.basket.scopes.context import Context
from indexsmith.calculation.basket.state.holdings import Holdings
from indexsmith.days import Day
from indexsmith.exact import Ints, Num
from indexsmith.language import Scope

_PLACES = 10  # of the product of the factors, where the rule rounds no factor


@dataclass(frozen=True, eq=False)
class Distributions:
    """Those of some events. The amounts are for a share held before the ex-date."""

    eves: Ints
    """The day before each ex-date."""
    last_closes: Num
    amount: Num
    reinvested_amount: Num
    """The part that the rule would reinvest in the member."""
    factor: Num
    reinvested_factor: Num

    def take(self, events: Ints) -> Distributions:
        numbers = self.last_closes, self.amount, self.reinvested_amount, self.factor, self.reinvested_factor
        return Distributions(self.eves[events], *(each.take(events) for each in numbers))


def limit_applies(context: Context, day: Day) -> bool:
    limit = context.rules.adjustments.limit
    return bool(limit and limit.applies.one(Scope(day, context.schedule)))


def excess(context: Context, members: Holdings, paid: Distributions) -> tuple[Num, dict[str, Num]]:
    """The factor by which each event exceeds the limit, and the members' columns that keep track of it.

    What is not reinvested in the member counts first.
    """
    limit = context.rules.adjustments.limit
    assert limit
    size = limit.size.one(Scope(int(paid.eves.max()), context.schedule))
    return (_over_share if limit.is_share else _over_factor)(context, members, paid, size)


def _over_share(
    context: Context, members: Holdings, paid: Distributions, share: Fraction
) -> tuple[Num, dict[str, Num]]:
    """The allowance is an amount for each share: a share of the close before the first distribution."""
    allowance, as_of = members["allowance"], members["allowance_day"]
    since = np.where(as_of.missing, paid.eves, np.nan_to_num(as_of.value)).astype(np.int64)
    if (ratios := context.market.actions.share_ratios(members.ids, since, paid.eves)) is not None:
        allowance = allowance / ratios
    allowance = Num.where(as_of.missing, paid.last_closes * share, allowance)
    left = _not_below_zero(allowance - (paid.amount - paid.reinvested_amount))
    most = paid.last_closes / (paid.last_closes - left)
    over = (paid.reinvested_amount.compared(left) > 0) & (most.value > 0)
    over &= paid.reinvested_factor.compared(most) > 0
    counts = paid.amount.value > 0
    columns = {
        "allowance": Num.where(counts, _not_below_zero(allowance - paid.amount), members["allowance"]),
        "allowance_day": Num.where(counts, Num(paid.eves.astype(float)), as_of),
    }
    return Num.where(over, paid.reinvested_factor / most, 1), columns


def _over_factor(
    context: Context, members: Holdings, paid: Distributions, limit: Fraction
) -> tuple[Num, dict[str, Num]]:
    """The limit is on the product of the distributions' factors."""
    places = _PLACES if context.rules.adjustments.places is None else context.rules.adjustments.places
    before, reinvested = members["distributed"], paid.reinvested_factor
    after = (before * paid.factor.rounded(places)).rounded(places)
    allowed = limit / (before * paid.factor / reinvested)
    allowed = Num.where(allowed.compared(1) > 0, allowed, 1)
    over = (after.compared(limit) > 0) & (reinvested.compared(allowed) > 0)
    return Num.where(over, reinvested / allowed, 1), {"distributed": after}


def _not_below_zero(amounts: Num) -> Num:
    return Num.where(amounts.value > 0, amounts, 0)
