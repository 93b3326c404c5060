"""Putting a new portfolio in place at a close, without a jump in the level."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from indexsmith.calculation.basket.changes import Swap
from indexsmith.calculation.basket.composition import Composition
from indexsmith.calculation.basket.context import Context
from indexsmith.calculation.basket.holdings import Holdings
from indexsmith.calculation.basket.position import Position
from indexsmith.calculation.basket.records import Chained, Changed
from indexsmith.calculation.basket.scopes import Members
from indexsmith.calculation.basket.weighting import counts, not_negative
from indexsmith.calculation.basket.weighting_notes import weighting_notes
from indexsmith.calculation.records import Record, Warned
from indexsmith.days import iso
from indexsmith.errors import DataError, Fault
from indexsmith.exact import Num, positions, shortened
from indexsmith.language import Value

_MARKS = {"freeze": "frozen", "zero when unpriced": "zero"}


class Chainer:
    """Changes a position at its close."""

    def __init__(self, context: Context, position: Position) -> None:
        self.context, self.position, self.rules = context, position, context.rules

    @property
    def _levels(self) -> dict[str, Value]:
        return {"level": self.position.level, "exact_level": self.position.exact_level}

    def regular(self, composition: Composition, reason: str) -> Iterator[Record]:
        position, weights = self.position, composition.weights
        q = counts(self.context, weights, position.day, self._levels)
        columns = {"q": q, "ff": weights.free_float}
        if "previous_basis" in self.rules.names:
            columns["basis"] = weights.basis.settled()
        holdings = Holdings.entering(weights.scope.ids, **columns)
        position.holdings = self._entered(holdings if q.value.all() else holdings.only(q.value > 0))
        if composition.review:
            position.cutoff, position.reviewed = composition.review.cutoff, position.day
            position.last_review = composition.review.last
        yield from self._notes(composition)
        yield from weighting_notes(self.context, weights, q, position.day)
        yield self.chain(reason, composition=composition)

    def unscheduled(self, swaps: Sequence[Swap]) -> Iterator[Record]:
        position = self.position
        for swap in swaps:
            yield self._note(swap)
            if column := _MARKS.get(swap.notice.change.do):
                row = positions(position.holdings.ids, np.array([swap.notice.instrument]))[0]
                if position.holdings[column].missing[row[0]]:
                    marked = position.holdings[column].put(row, swap.notice.effective)
                    position.holdings = position.holdings.changed(**{column: marked})
            elif max(swap.leaver, swap.entrant) >= 0:
                self._exchange(swap)
        moved = [swap for swap in swaps if max(swap.leaver, swap.entrant) >= 0]
        if chained := [s for s in moved if s.notice.change.chains or min(s.leaver, s.entrant) < 0]:
            yield self.chain(
                "unscheduled: " + ", ".join(dict.fromkeys(s.notice.change.name for s in chained))
            )
        elif moved:
            yield Chained(position.day, "", position.level, None, self._scope())

    def chain(self, reason: str, spill: Num | None = None, composition: Composition | None = None) -> Chained:
        """Set `K`, or spread the counts, so that the holdings are worth the level. `spill` lowers prices."""
        position, rule = self.position, self.rules.chaining
        if not len(position.holdings):
            place = self.rules.cite("changes").location
            raise DataError(f"no member is left on {iso(position.day)}.", "Name a successor.", place)
        scope = self._scope(spill)
        interim = Num.of(self.rules.level.evaluate(scope.plus(K=Fraction(1))))
        terms = scope.plus(interim=interim, **self._levels)
        if rule.factor:
            position.K = shortened(rule.factor.one(terms))
            if position.K <= 0:
                remedy = "Keep more places, or give base prices and counts nearer to those of today."
                raise DataError(
                    f"the chaining factor is {position.K} on {iso(position.day)}.",
                    remedy,
                    rule.factor.location,
                )
        elif composition is None:
            if not rule.spread:
                cause = f"the rule cannot chain on {iso(position.day)} ({reason})."
                raise DataError(
                    cause, "Give `chaining` a `factor` or a `spread`.", self.rules.cite("chaining").location
                )
            position.holdings = position.holdings.changed(q=rule.spread.numbers(terms).settled())
        scope = scope.plus(K=position.K, q=position.holdings["q"])
        return Chained(position.day, reason, position.level, interim, scope, composition)

    def _scope(self, spill: Num | None = None) -> Members:
        position = self.position
        local = position.holdings.local_prices(self.context, position.day)[0]
        scope = position.holdings.scope(self.context, position.day, local, K=position.K)
        return scope if spill is None else scope.plus(p=scope.get("p") / spill)

    def _entered(self, holdings: Holdings) -> Holdings:
        """With `p0` and `q0`, which are fixed when an instrument first enters."""
        position, rule = self.position, self.rules.chaining
        if (new := ~positions(position.entries.ids, holdings.ids)[1]).any():
            scope = Members(self.context, holdings.ids[new], position.day, {"q": holdings["q"].take(new)})
            bases = {"p0": rule.p0.numbers(scope).settled(), "q0": rule.q0.numbers(scope).settled()}
            position.entries = position.entries.plus(Holdings(scope.ids, bases))
        return holdings.changed(
            **position.entries.only(positions(position.entries.ids, holdings.ids)[0]).columns
        )

    def _exchange(self, swap: Swap) -> None:
        position, change = self.position, swap.notice.change
        leaving = position.holdings.ids == swap.leaver
        leaver, position.holdings = position.holdings.only(leaving), position.holdings.only(~leaving)
        if swap.entrant < 0 or not change.count:
            return
        values = dict.fromkeys(("leaver_p", "leaver_q", "leaver_ff", "leaver_c"), None) | self._levels
        if len(leaver):
            last = leaver.scope(
                self.context, position.day, leaver.local_prices(self.context, position.day)[0]
            )
            values |= {f"leaver_{name}": last.get(name).exact(0) for name in ("p", "q", "ff", "c")}
        scope = Members(self.context, np.array([swap.entrant]), position.day, values)
        q = not_negative(change.count, change.count.numbers(scope), scope, "count").settled()
        entrant = Holdings.entering(
            scope.ids, q=q, ff=self.rules.weighting.free_float.numbers(scope).settled()
        )
        if len(leaver):
            entrant = entrant.changed(basis=leaver["basis"])
        if len(leaver) and not change.chains:
            others = position.entries.only(position.entries.ids != swap.entrant)
            position.entries = others.plus(Holdings(scope.ids, {"p0": leaver["p0"], "q0": leaver["q0"]}))
        position.holdings = position.holdings.plus(self._entered(entrant))

    def _name(self, instrument: int) -> str:
        return self.context.market.instruments.ids[instrument]

    def _note(self, swap: Swap) -> Changed:
        notice = swap.notice
        event = {"freeze": "frozen", "zero when unpriced": "zero when unpriced"}.get(notice.change.do, "kept")
        detail = f"{notice.change.name}: {notice.cause}"
        if min(swap.leaver, swap.entrant) >= 0:
            event, detail = "replaced", f"{detail}; successor {self._name(swap.entrant)}"
        elif max(swap.leaver, swap.entrant) >= 0:
            event = "removed" if swap.leaver >= 0 else "added"
        return Changed(self.position.day, event, self._name(notice.instrument), detail, swap)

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
        yield from map(self._note, composition.swaps)
