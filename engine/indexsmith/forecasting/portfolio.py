"""What a fund that tracks a basket needs after a close."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from indexsmith.actions import ACTIONS, PRICE_ACTIONS
from indexsmith.calculation.basket.corporate_actions import events
from indexsmith.calculation.basket.corporate_actions.accruals import accruals
from indexsmith.calculation.basket.engine import Basket
from indexsmith.calculation.basket.records import Adjusted, Chained, Changed, Valued
from indexsmith.calculation.basket.scopes.members import Members
from indexsmith.calculation.basket.state.holdings import FORMULA
from indexsmith.calculation.encoding import Column, Decimals, Lines
from indexsmith.calculation.records import Record
from indexsmith.calculation.tables import portfolio_columns
from indexsmith.days import Day
from indexsmith.exact import Ints, Labels, Num, positions
from indexsmith.explanation.basket_trace import on_last_day, published_on

TABLES = ("closing", "opening", "coming_actions")

_TERMS = ("amount", "new_shares", "old_shares", "price")


@dataclass(frozen=True, eq=False)
class _Portfolio:
    """The lines of a portfolio. A company that is spun off on the day has one of its own."""

    scope: Members
    local: Num
    level: Num

    @staticmethod
    def of(record: Valued | Chained) -> _Portfolio:
        if isinstance(record, Chained):
            scope = record.scope
            return _Portfolio(scope, scope.get("local_price"), Num.of(record.level))
        scope = on_last_day(record.scope)
        held = _Portfolio(scope, record.local.take(-1), record.levels.take(slice(-1, None)))
        rows = record.accruing[scope.context.market.actions.new_ids[record.accruing] >= 0]
        return held._with_new_companies(record, rows) if len(rows) else held

    def _with_new_companies(self, valued: Valued, rows: Ints) -> _Portfolio:
        scope, context = self.scope, self.scope.context
        market, nothing = context.market, Num.full(len(rows), 0)
        parents, new = positions(scope.ids, market.actions.ids[rows])[0], market.actions.new_ids[rows]
        own = market.prices.at(new, scope.day)
        ids, local = np.append(scope.ids, new), Num.joined([self.local, Num.where(own.missing, 0, own)])
        theirs = {name: scope.get(name).take(parents) for name in FORMULA} | {"p0": nothing, "q0": nothing}
        theirs["q"] = theirs["q"] * market.prices.spun_off_shares(rows, scope.day)
        order = np.argsort(ids, kind="stable")
        values = {name: Num.joined([scope.get(name), theirs[name]]).take(order) for name in FORMULA}
        prices = local
        if len(cash := np.setdiff1d(valued.accruing, rows)):
            payers = positions(scope.ids, market.actions.ids[cash])[0]
            prices += accruals(context, cash, np.full(len(cash), scope.day)).totals(payers, len(ids))
        values["p"] = context.quoted(prices, ids, scope.day).take(order)
        whole = Members(context, ids[order], scope.day, {**values, "K": scope.get("K")})
        return _Portfolio(whole, local.take(order), self.level)

    def lines(self, key: tuple[str, str], level: str | None, *more: Column) -> bytes:
        scope, lines = self.scope, Lines()
        listing = scope.get("currency"), Decimals(self.local, 8, 2)
        worth = level or Decimals(self.level, scope.context.rules.places)
        lines.add(scope.size, np.array([scope.day]), *key, *portfolio_columns(scope), *listing, worth, *more)
        return lines.encode()


class EveningPortfolios:
    """The close of `day`, which is the horizon of the engine's market, and the opening of the next day."""

    def __init__(self, engine: Basket, day: Day) -> None:
        self._engine, self._day = engine, day
        self.level: str | None = None
        """As published."""
        self._reasons: defaultdict[int, list[str]] = defaultdict(list)
        """Why a member opens otherwise than it closed. -1 stands for all of them."""
        closing: Valued | Chained | None = None
        for record in chain(engine.advance(day - 1, in_blocks=True), engine.advance(day)):
            if found := published_on(record, day):
                self.level = found[0]
            if isinstance(record, Valued) or (isinstance(record, Chained) and record.reason == "start"):
                closing = record
                self._reasons.clear()
            else:
                self._note(record)
        for record in engine.advance(engine.calendar.shift(day, 1)):
            if isinstance(record, Valued):
                break
            self._note(record)
        assert closing
        assert isinstance(record, Valued)
        self._closing, self._opening = _Portfolio.of(closing), _Portfolio.of(record)

    def _note(self, record: Record) -> None:
        if isinstance(record, Chained) and record.reason:
            self._reasons[-1].append("chaining")
        elif isinstance(record, Changed) and record.event not in ("kept", "added"):
            self._reasons[record.member_change.due.instrument].append(record.event)
        elif isinstance(record, Adjusted):
            for step, _, _ in record.steps:
                for instrument, types in zip(step.events.ids.tolist(), step.types.tolist(), strict=True):
                    self._reasons[instrument] += [name for n, name in enumerate(ACTIONS) if types >> n & 1]

    def lines(self, until: Day) -> dict[str, bytes]:
        """Each table's lines, with the actions that go ex up to `until`."""
        key = self._engine.job.key
        return {
            "closing": self._closing.lines(key, self.level),
            "opening": self._opening.lines(key, None, Labels.of(self._changes())),
            "coming_actions": self._coming(until),
        }

    def _changes(self) -> Iterator[str]:
        scope, actions = self._opening.scope, self._engine.market.actions
        rows, held = actions.between(self._day, scope.day), set(self._closing.scope.ids.tolist())
        for instrument in scope.ids.tolist():
            ours = [ACTIONS[code] for code in actions.types[rows[actions.ids[rows] == instrument]]]
            reasons = [*["enters"] * (instrument not in held), *self._reasons[-1], *self._reasons[instrument]]
            yield "+".join(dict.fromkeys([*reasons, *(name for name in ours if name in PRICE_ACTIONS)]))

    def _coming(self, until: Day) -> bytes:
        market, lines = self._engine.market, Lines()
        actions, instruments = market.actions, market.instruments
        rows = actions.between(self._day, until)
        rows = rows[np.isin(actions.ids[rows], np.append(self._closing.scope.ids, self._opening.scope.ids))]
        given, listing = (
            actions.currencies.take(rows).tolist(),
            instruments.currencies.take(actions.ids[rows]),
        )
        lines.add(
            len(rows),
            np.array([self._day]),
            actions.days[rows],
            *self._engine.job.key,
            instruments.labels(actions.ids[rows]),
            Labels(actions.types[rows].astype(np.int32), ACTIONS),
            *(Decimals(Num(actions.terms[name][rows]), 10, 0) for name in _TERMS),
            Labels.of(own or usual for own, usual in zip(given, listing.tolist(), strict=True)),
            instruments.labels(actions.new_ids[rows]),
            Labels.of(map(self._treatment, rows.tolist())),
        )
        return lines.encode()

    def _treatment(self, row: int) -> str:
        """What the rules of its ex-date say about an action's type."""
        actions = self._engine.market.actions
        day, name = int(actions.days[row]), ACTIONS[actions.types[row]]
        context = self._engine.context(day)
        if name in PRICE_ACTIONS:
            ((_, applies),) = events.treatments(context, np.array([row]), day).values()
            return "adjust" if applies else "none"
        return next((change.do for change in context.rules.changes if name in change.after), "none")
