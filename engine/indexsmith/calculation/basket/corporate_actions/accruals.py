"""Actions whose value is added to a member's price on the ex-date, and reinvested at that close."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from indexsmith.actions import ACTIONS, type_mask
from indexsmith.calculation.basket.scopes.context import Context
from indexsmith.calculation.basket.scopes.members import ActionScope, Members
from indexsmith.calculation.records import Warned
from indexsmith.days import NO_DAY, iso
from indexsmith.errors import DataError, Fault
from indexsmith.exact import Ints, Num
from indexsmith.language import Scope
from indexsmith.rulebook.basket.adjustments import Treatment


def net_markdown(treatment: Treatment, terms: Members) -> Num | None:
    """What the rule takes from each share, net of any tax."""
    if not treatment.markdown:
        return None
    amounts = treatment.markdown.numbers(terms)
    if not (tax := treatment.withholding_tax):
        return amounts
    rates = tax.numbers(terms)
    if (bad := (rates.value < 0) | (rates.value > 1)).any():
        cause = f"the withholding tax is {rates.value[bad][0]:g} {terms.subject((int(bad.argmax()),))}."
        raise DataError(cause, "A rate is from 0 to 1: write a quarter as 0.25.", tax.location)
    return amounts * (1 - rates)


def accruals(context: Context, rows: Ints, days: Ints, new_prices: Num | None = None) -> Num:
    """What each of some accruing actions adds to the price of a share on its day, in the listing currency.

    `new_prices` takes the place of the closes of spun-off companies.
    """
    prices, types = context.market.prices, context.market.actions.types[rows]
    new_prices = prices.spun_off(rows, days) if new_prices is None else new_prices
    amounts = Num.full(len(rows), 0)
    for code in np.unique(types).tolist():
        ours = np.flatnonzero(types == code)
        new = new_prices.take(ours)
        terms = ActionScope(context, rows[ours], int(days.max())).plus(new_price=new)
        if (given := net_markdown(context.rules.adjustments.treatments[ACTIONS[code]], terms)) is not None:
            worth = prices.for_each_later_share(given, rows[ours], days[ours])
        else:
            worth = prices.spun_off_shares(rows[ours], days[ours]) * Num.where(new.missing, 0, new)
        amounts = amounts.put(ours, worth) if len(ours) < len(rows) else worth
    return amounts


def accrued_on_closed_days(context: Context, ids: Ints, ex_days: Ints) -> Num | None:
    """For a share on the eve of each ex-date, the markdowns that went ex since the last level and still wait.

    The index counts them in the price until the next close. None if there are none.
    """
    actions, fixed = context.market.actions, Scope(int(ex_days[-1]), context.schedule)
    rules = context.rules.adjustments.treatments
    waits = type_mask(
        n for n, each in rules.items() if each.at_close and each.markdown and each.applies.one(fixed)
    )
    total = None
    for event in np.flatnonzero(~context.calendar.are_open(ex_days - 1)).tolist() if waits.any() else ():
        eve = int(ex_days[event]) - 1
        rows = actions.between(context.calendar.on_or_before(eve), eve)
        if len(rows := rows[(actions.ids[rows] == ids[event]) & waits[actions.types[rows]]]):
            amount = accruals(context, rows, np.full(len(rows), eve)).total()
            total = (Num.full(len(ids), 0) if total is None else total).put(np.array([event]), amount)
    return total


def new_companies(context: Context, accruing: Ints) -> Ints:
    """Those of some accruing actions whose new companies stay in the index."""
    rules = context.rules.adjustments.treatments
    kept = type_mask(name for name, treatment in rules.items() if treatment.into == "new_company")
    return accruing[kept[context.market.actions.types[accruing]]]


def old_closes(context: Context, rows: Ints) -> Iterator[Warned]:
    """Warnings of spun-off companies that are valued at a close from before their ex-date."""
    actions, market = context.market.actions, context.market
    for row in rows[actions.new_ids[rows] >= 0].tolist():
        child, day = actions.new_ids[row : row + 1], int(actions.days[row])
        origin = int(np.ravel(market.prices.dated(child, day)[1])[0])
        treatment = context.rules.adjustments.treatments[ACTIONS[actions.types[row]]]
        if treatment.at_close and NO_DAY < origin < day <= market.horizon:
            name = market.instruments.ids[child[0]]
            cause = f"{actions.describe(row)} is valued at an old close: that of {name} on {iso(origin)}."
            remedy = f"Add its close of {iso(day)}, or correct the ex-date."
            yield Warned(day, Fault(cause, remedy, actions.locate(row)), "old close")
