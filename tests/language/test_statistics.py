"""Running totals and percentiles against plain arithmetic in fractions."""

from fractions import Fraction
from statistics import quantiles

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from indexsmith.errors import Location
from indexsmith.exact import Labels, Num
from indexsmith.language import AGGREGATES, GENERAL, Checker, Context, Scope, Symbol

NAMES = {"x": Symbol("number", "", each=True), "group": Symbol("text", "", each=True)}
CONTEXT = Context("a test", NAMES, GENERAL | AGGREGATES)
MEMBERS = st.lists(st.tuples(st.integers(-30, 30), st.sampled_from("ab")), min_size=2, max_size=12)


class Drawn(Scope):
    def __init__(self, members):
        self.size = len(members)
        self.values = {
            "x": Num(np.array([tenths / 10 for tenths, _ in members])),
            "group": Labels.of(group for _, group in members),
        }

    def get(self, name):
        return self.values[name]


def evaluate(text, members):
    return Checker({}).formula(text, Location("test"), CONTEXT).numbers(Drawn(members)).fractions()


@given(MEMBERS)
def test_the_sum_before_a_member_is_that_of_those_that_rank_ahead_in_its_group(members):
    ahead = [
        sum(Fraction(y, 30) for m, (y, other) in enumerate(members) if other == group and (-y, m) < (-x, n))
        for n, (x, group) in enumerate(members)
    ]
    assert evaluate("sum_before(x / 3, x desc per group)", members) == ahead


@given(MEMBERS, st.integers(1, 19))
def test_a_percentile_is_that_of_the_standard_library(members, step):
    expected = quantiles([Fraction(x, 30) for x, _ in members], n=20, method="inclusive")[step - 1]
    assert evaluate(f"percentile(x / 3, {step * 5}%)", members)[0] == expected
