"""Putting a new portfolio in place at a close, without a jump in the level."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from indexsmith.calculation.basket.composition import Composition
from indexsmith.calculation.basket.context import Context
from indexsmith.calculation.basket.holdings import Holdings
from indexsmith.calculation.basket.position import Position
from indexsmith.calculation.basket.records import Chained, changed
from indexsmith.calculation.basket.scopes import Members
from indexsmith.calculation.basket.weighting import counts
from indexsmith.calculation.basket.weighting_notes import weighting_notes
from indexsmith.calculation.records import Record, Warned
from indexsmith.days import iso
from indexsmith.errors import DataError, Fault
from indexsmith.exact import Num, positions, shortened
from indexsmith.language import Scope, Value
from indexsmith.rulebook import BasketRules


def chaining_factor(rules: BasketRules, scope: Scope) -> Fraction:
    """The `K` that the rule's formula gives."""
    formula = rules.chaining.factor
    assert formula
    if (factor := shortened(formula.one(scope))) <= 0:
        remedy = "Keep more places, or give base prices and counts nearer to those of today."
        raise DataError(f"the chaining factor is {factor} on {iso(scope.day)}.", remedy, formula.location)
    return factor


class Chainer:
    """Changes a position at its close."""

    def __init__(self, context: Context, position: Position) -> None:
        self.context, self.position, self.rules = context, position, context.rules

    @property
    def levels(self) -> dict[str, Value]:
        return {"level": self.position.level, "exact_level": self.position.exact_level}

    def regular(self, composition: Composition, reason: str) -> Iterator[Record]:
        position, weights = self.position, composition.weights
        q = counts(self.context, weights, position.day, self.levels)
        columns = {"q": q, "ff": weights.free_float}
        if "previous_basis" in self.rules.names:
            columns["basis"] = weights.basis.settled()
        if any("cap_factor" in formula.names for change in self.rules.changes for formula in change.formulas):
            columns["cap_factor"] = weights.cap_factors.settled()
        holdings = Holdings.entering(weights.scope.ids, **columns)
        position.holdings = self.entered(holdings if q.value.all() else holdings.only(q.value > 0))
        if composition.review:
            position.cutoff, position.reviewed = composition.review.cutoff, position.day
            position.last_review = composition.review.last
        yield from self._notes(composition)
        yield from weighting_notes(self.context, weights, q, position.day)
        yield self.chain(reason, composition=composition)

    def chain(self, reason: str, spill: Num | None = None, composition: Composition | None = None) -> Chained:
        """Set `K`, or spread the counts, so that the holdings are worth the level. `spill` lowers prices."""
        position, rule = self.position, self.rules.chaining
        if not len(position.holdings):
            place = self.rules.cite("changes").location
            raise DataError(f"no member is left on {iso(position.day)}.", "Name a successor.", place)
        scope = self.scope(spill)
        interim = Num.of(self.rules.level.evaluate(scope.plus(K=Fraction(1))))
        terms = scope.plus(interim=interim, **self.levels)
        if rule.factor:
            position.K = chaining_factor(self.rules, terms)
        elif composition is None:
            if not rule.spread:
                cause = f"the rule cannot chain on {iso(position.day)} ({reason})."
                raise DataError(
                    cause, "Give `chaining` a `factor` or a `spread`.", self.rules.cite("chaining").location
                )
            position.holdings = position.holdings.changed(q=rule.spread.numbers(terms).settled())
        scope = scope.plus(K=position.K, q=position.holdings["q"])
        return Chained(position.day, reason, position.level, interim, scope, composition)

    def scope(self, spill: Num | None = None) -> Members:
        """The names of the level formula at the close."""
        position = self.position
        local = position.holdings.local_prices(self.context, position.day)[0]
        scope = position.holdings.scope(self.context, position.day, local, K=position.K)
        return scope if spill is None else scope.plus(p=scope.get("p") / spill)

    def entered(self, holdings: Holdings) -> Holdings:
        """With `p0` and `q0`, which are fixed when an instrument first enters."""
        position, rule = self.position, self.rules.chaining
        if (new := ~positions(position.entries.ids, holdings.ids)[1]).any():
            scope = Members(self.context, holdings.ids[new], position.day, {"q": holdings["q"].take(new)})
            if not holdings["provisional_price"].missing.all():
                scope = scope.plus(local_price=holdings.only(new).local_prices(self.context, position.day)[0])
            bases = {"p0": rule.p0.numbers(scope).settled(), "q0": rule.q0.numbers(scope).settled()}
            position.entries = position.entries.plus(Holdings(scope.ids, bases))
        return holdings.changed(
            **position.entries.only(positions(position.entries.ids, holdings.ids)[0]).columns
        )

    def _name(self, instrument: int) -> str:
        return self.context.market.instruments.ids[instrument]

    def _notes(self, composition: Composition) -> Iterator[Record]:
        day, review = self.position.day, composition.review
        if review and self.rules.selection.warns_if_short and review.filled < (review.seats or 0):
            cause = f"only {review.filled} of {review.seats} seats are filled on {iso(day)}."
            yield Warned(day, Fault(cause, "selection.csv gives each candidate's reason."), "seats")
        for reason in (each.reason for each in self.rules.selection.filters if each.warns):
            for instrument in review.ids[review.reasons.among([reason])].tolist() if review else ():
                cause = f"{self._name(instrument)} is left out on {iso(day)}: {reason}."
                yield Warned(day, Fault(cause), reason)
        yield from (Warned(day, fault, topic) for fault, topic in composition.warnings.items())
        yield from (changed(self.context, day, swap) for swap in composition.swaps)
