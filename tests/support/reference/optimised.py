"""Minimum Variance and Maximum Sharpe Ratio, with scipy as the solver."""

from math import log

import numpy as np
from scipy.optimize import minimize

from support.reference.arithmetic import rounded
from support.reference.days import DAY, between, last_month_end, months, shift, xetra
from support.reference.laspeyres import Laspeyres


def cutoff_of(chaining):
    return last_month_end(chaining, (2, 5, 8, 11))


class Problem:
    """The covariances and returns of the twelve months before a chaining."""

    def __init__(self, market, ids, chaining):
        self.market, self.ids, self.cutoff = market, ids, cutoff_of(chaining)
        days = between(self.cutoff - months(12) + DAY, self.cutoff, xetra)
        returns = np.array([[self.log_return(id_, each) for each in days] for id_ in ids])
        self.covariances, self.annual = np.cov(returns) * len(days), returns.sum(axis=1)

    def log_return(self, id_, today):
        market, yesterday = self.market, shift(today, -1)
        actions, close = market.acting(id_, yesterday, today), market.local(id_, today)
        for action in actions:
            if action.type == "spin_off":
                close += action.new_shares / action.old_shares * market.local(action.new_id, today)
        return log(close / market.ex_price(market.local(id_, yesterday), actions))

    def variance(self, x):
        return x @ self.covariances @ x

    def negative_sharpe(self, x):
        rate = float(self.market.value("EURIBOR1M", "value", self.cutoff)) / 100
        return -(x @ self.annual - rate) / self.variance(x) ** 0.5

    def least(self, objective):
        size = len(self.ids)
        whole = {"type": "eq", "fun": lambda x: x.sum() - 1}
        options = {"ftol": 1e-13, "maxiter": 500}
        found = minimize(
            objective,
            np.full(size, 1 / size),
            method="SLSQP",
            bounds=[(0, 0.1)] * size,
            constraints=whole,
            options=options,
        )
        assert found.success
        return found.fun

    def weights(self, counts, chaining, currency):
        """The weights at the cutoff that these weighting factors stand for."""
        market, cutoff = self.market, self.cutoff
        values = [
            counts.get(i, 0) / market.splits(i, cutoff, chaining) * market.price(i, cutoff, currency)
            for i in self.ids
        ]
        return np.array([float(value / 10**9) for value in values])


class GivenFactors(Laspeyres):
    """The level for given weighting factors. Solvers differ in the last digits, so `Problem` judges those."""

    free_float = False
    weighting_factors = True

    def __init__(self, market, variant, given):
        super().__init__(market, variant)
        self.given = given

    def choose(self, when):
        return list(self.given[when])

    def counts(self, ids, when):
        return {id_: rounded(self.given[when][id_], 2) for id_ in ids}
