"""The price of an instrument on any day: its last close, adjusted for the actions since."""

from __future__ import annotations

from fractions import Fraction
from itertools import groupby

import numpy as np

from indexsmith.days import NO_DAY, Day
from indexsmith.errors import DataError
from indexsmith.exact import Flags, Ints, Labels, Num, written
from indexsmith.market.actions import Actions
from indexsmith.market.closes import Closes
from indexsmith.market.currencies import Rates
from indexsmith.market.instruments import Instruments
from indexsmith.rulebook.basket_vocabulary import ACTIONS, CASH_ACTIONS

RATE_MAX_AGE = 10
"""For how many days a rate serves to convert the terms of an action into the listing currency."""


class Prices:
    """In the listing currency. `ids` and `days` are broadcast against each other."""

    def __init__(
        self, closes: Closes, instruments: Instruments, actions: Actions, rates: Rates, horizon: Day
    ) -> None:
        self._horizon = horizon
        self.closes, self._instruments, self._actions, self._rates = closes, instruments, actions, rates
        self._synthetic: dict[tuple[float, int, int], Fraction] = {}

    def at(self, ids: Ints, days: Ints | Day, known: Ints | Day | None = None) -> Num:
        """Missing before the first close. Only closes up to `known` count, if that is given."""
        return self.dated(ids, days, known)[0]

    def dated(self, ids: Ints, days: Ints | Day, known: Ints | Day | None = None) -> tuple[Num, Ints]:
        """The prices, and the day of the close that each comes from."""
        closes = self.closes
        rows = closes.rows(days if known is None else known)
        values = closes.cells(closes.matrix, rows, ids)
        if np.isnan(values).any():
            rows = closes.last_rows[rows, ids]
            values = closes.matrix[rows, ids]
        origins = closes.days[rows]
        carried = (origins < days) & (origins != NO_DAY)
        if not carried.any() or not len(self._actions):
            return Num(values), origins
        return self._adjusted(values, ids, origins, days, np.broadcast_to(carried, values.shape)), origins

    def on(self, ids: Ints, days: Ints | Day, column: str = "close") -> Num:
        """A column of the price table on just these days; missing on a day without it."""
        closes = self.closes
        matrix, rows = closes.matrix if column == "close" else closes.extra(column), closes.rows(days)
        if matrix is None:
            return Num(np.full(np.broadcast_shapes(rows.shape, ids.shape), np.nan))
        return Num(closes.cells(matrix, np.where(closes.days[rows] == days, rows, 0), ids))

    def term(self, name: str, rows: Ints) -> Num:
        """An amount of some actions, in the listing currency at the rate of the day before the ex-date."""
        actions = self._actions
        amounts, given = Num(actions.terms[name][rows]), actions.currencies.take(rows)
        if not (given.codes >= 0).any():
            return amounts
        listing = self._instruments.currencies.take(actions.ids[rows])
        names = list(dict.fromkeys([*listing.names, *given.names]))
        foreign = (given.codes >= 0) & (actions.types[rows] != ACTIONS.index("factor"))
        source = Labels(np.where(foreign, given.recoded(names), listing.codes), names)
        ids = self._instruments.labels(actions.ids[rows])
        return self._rates.convert(amounts, source, listing, actions.days[rows] - 1, RATE_MAX_AGE, ids)

    def spun_off(self, rows: Ints) -> Num:
        """The new company's price on the ex-date of some spin-offs, in its parent's listing currency."""
        actions, currencies = self._actions, self._instruments.currencies
        children, days = np.maximum(actions.new_ids[rows], 0), actions.days[rows]
        prices = Num.where(actions.new_ids[rows] >= 0, self.at(children, days), Num.full(1, np.nan))
        prices = Num.where(prices.missing & (days > self._horizon), 0, prices)  # it has not traded yet
        source, target = currencies.take(children), currencies.take(actions.ids[rows])
        return self._rates.convert(
            prices, source, target, days, RATE_MAX_AGE, self._instruments.labels(children)
        )

    def spun_off_worth(self, ids: Ints, after: Ints | Day, until: Ints | Day) -> Num | None:
        """What was spun off from each share between two days, at its first price; None if nothing was."""
        actions, shape = self._actions, np.broadcast_shapes(ids.shape, np.shape(until))
        rows = actions.between(int(np.min(after)), int(np.max(until)))
        rows = rows[actions.types[rows] == ACTIONS.index("spin_off")]
        total = None
        for row in rows[np.isin(actions.ids[rows], ids)].tolist():
            day, one = actions.days[row], np.array([row])
            if child := self.spun_off(one).fractions()[0]:
                worth = Num(actions.terms["new_shares"][one]) / Num(actions.terms["old_shares"][one]) * child
                ratio = actions.split_ratios(actions.ids[one], day - 1, day)
                cells = np.broadcast_to((ids == actions.ids[row]) & (after < day) & (day <= until), shape)
                part = Num.where(cells, worth if ratio is None else worth / ratio, 0)
                total = part if total is None else total + part
        return total

    def _adjusted(
        self, values: np.ndarray, ids: Ints, origins: Ints, days: Ints | Day, carried: Flags
    ) -> Num:
        timeline = self._actions.moving_prices
        cells = np.flatnonzero(carried)
        ids, origins, until = (np.broadcast_to(part, carried.shape)[carried] for part in (ids, origins, days))
        first, last = timeline.passed(ids, origins), timeline.passed(ids, until)
        if not (moved := last > first).any():
            return Num(values)
        cells, adjusted, held = cells[moved], values.copy(), np.full(values.shape, None)
        spans = zip(values.flat[cells].tolist(), first[moved].tolist(), last[moved].tolist(), strict=True)
        for cell, span in zip(cells.tolist(), spans, strict=True):
            if span not in self._synthetic:
                price = written(span[0])
                for _, rows in groupby(
                    timeline.rows[span[1] : span[2]].tolist(), self._actions.days.__getitem__
                ):
                    price = self._after(price, list(rows))
                self._synthetic[span] = price
            held.flat[cell], adjusted.flat[cell] = self._synthetic[span], float(self._synthetic[span])
        return Num(adjusted, held=held)

    def _after(self, price: Fraction, rows: list[int]) -> Fraction:
        """What the actions of one day leave of a price, whatever any index does about them."""
        actions, markdown, ratio = self._actions, Fraction(0), Fraction(1)
        for row in rows:
            kind, one = ACTIONS[actions.types[row]], np.array([row])
            if kind in CASH_ACTIONS:
                markdown += self.term("amount", one).exact(0)
            elif kind == "factor":
                ratio *= written(actions.terms["amount"][row])
            else:
                new = written(actions.terms["new_shares"][row]) / written(actions.terms["old_shares"][row])
                if kind == "split":
                    ratio *= new
                elif kind == "rights":
                    cost = self.term("price", one).exact(0) + self.term("dividend_disadvantage", one).exact(0)
                    markdown += max(Fraction(0), (price - cost) / (1 / new + 1))
                elif child := self.spun_off(one).fractions()[0]:
                    markdown += new * child
        if markdown >= price:
            cause = f"{actions.describe(rows[0])} takes {float(markdown):g} from a price of {float(price):g}."
            raise DataError(cause, "Check the amount and its currency.", actions.locate(rows[0]))
        return (price - markdown) / ratio
