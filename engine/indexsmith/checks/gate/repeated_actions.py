"""Corporate actions that seem to be given twice, on days close together or under two types."""

from __future__ import annotations

import numpy as np

from indexsmith.actions import ACTIONS, CASH_ACTIONS, PRICE_ACTIONS, type_mask
from indexsmith.checks.gate.findings import Anomaly
from indexsmith.checks.gate.scan import Scan
from indexsmith.days import Day, iso
from indexsmith.errors import DataError
from indexsmith.market.market import Market
from indexsmith.rulebook.gate import Thresholds

_NEAR_DAYS = 6  # less than a week, since some funds pay each week
_PLAIN_TO_SEE = 0.2  # an effect on the price that an ordinary day cannot be taken for
_TERMS = ("amount", "new_shares", "old_shares", "price")
_MOST_BETWEEN = 3  # other actions of the instrument between the two


class RepeatedActions(Scan):
    def __init__(self, market: Market, limits: Thresholds, first: Day, last: Day) -> None:
        self._market, actions = market, market.actions
        rows = actions.between(first - _NEAR_DAYS - 1, last)
        rows = rows[type_mask(PRICE_ACTIONS)[actions.types[rows]]]
        rows = rows[np.argsort(actions.ids[rows], kind="stable")]
        ids, days, is_cash = actions.ids[rows], actions.days[rows], type_mask(CASH_ACTIONS)
        self._originals: dict[int, int] = {}
        for distance in range(1, _MOST_BETWEEN + 1):
            near = (ids[distance:] == ids[:-distance]) & (days[distance:] - days[:-distance] <= _NEAR_DAYS)
            one, other = rows[:-distance][near], rows[distance:][near]
            types = actions.types[one], actions.types[other]
            same = (types[0] == types[1]) | (is_cash[types[0]] & is_cash[types[1]])
            same &= (actions.new_ids[one] == actions.new_ids[other]) & (actions.days[other] >= first)
            for values in (actions.terms[name] for name in _TERMS):
                same &= np.nan_to_num(values[one]) == np.nan_to_num(values[other])
            self._originals |= dict(zip(other[same].tolist(), one[same].tolist(), strict=True))
        self._rows = np.array(sorted(self._originals), np.int64)
        super().__init__(actions.days[self._rows], actions.ids[self._rows])

    def examine(self, candidate: int) -> Anomaly | None:
        market, actions, rows = self._market, self._market.actions, self._rows[[candidate]]
        row, original = int(rows[0]), self._originals[int(rows[0])]
        try:
            before = market.prices.at(actions.ids[rows], actions.days[rows] - 1)
            ratio = float(market.prices.effect(rows, before).price.value[0] / before.value[0])
        except DataError:
            return None  # the calculation refuses it
        close = market.prices.on(actions.ids[rows], actions.days[rows]).value[0]
        if not ratio > 0 or ratio == 1:
            return None
        if (
            abs(np.log(ratio)) > _PLAIN_TO_SEE
            and abs(np.log(close / before.value[0] / ratio)) < _PLAIN_TO_SEE / 2
        ):
            return None  # the close shows this one, and it is for the other's close to show that
        kind, earlier = (ACTIONS[actions.types[each]] for each in (row, original))
        return Anomaly(
            "repeated_action",
            market.instruments.ids[actions.ids[row]],
            int(actions.days[row]),
            f"the {kind.replace('_', ' ')} looks repeated: it has the same terms as "
            f"the {earlier.replace('_', ' ')} of {iso(actions.days[original])}",
            "Unless both are real, keep the row with the right ex-date and type.",
            (kind, iso(actions.days[original]), *(float(actions.terms[name][row]) for name in _TERMS)),
            actions.locate(row),
            factor=1 / ratio,
            actions=(kind,),
        )
