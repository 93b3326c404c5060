"""What each type of action does to a price of 100, alone and with others of the same day."""

import json
import re
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from indexsmith.actions import ACTIONS, PRICE_ACTIONS, TYPES, ShareRatios, Terms, Timeline, effect
from indexsmith.bundle import SCHEMAS
from indexsmith.exact import Num

COLUMNS = {"amount": np.nan, "new_shares": np.nan, "old_shares": np.nan, "price": np.nan}
COLUMNS |= {"dividend_disadvantage": 0}


def terms(*rows):
    columns = {name: [row.get(name, usual) for row in rows] for name, usual in COLUMNS.items()}
    types = np.array([ACTIONS.index(row["type"]) for row in rows])
    return Terms(types, **{name: Num(np.array(values, float)) for name, values in columns.items()})


def after(*rows):
    """The price and the shares of one holding. A spun-off company costs 20."""
    found = effect(terms(*rows), np.zeros(len(rows), int), Num.full(1, 100), Num.full(len(rows), 20))
    return found.price.exact(0), found.shares.exact(0)


def cash(amount):
    return {"type": "dividend", "amount": amount}


def exchange(type_, new, old, **more):
    return {"type": type_, "new_shares": new, "old_shares": old, **more}


FACTOR = {"type": "factor", "amount": 2}
FREE, PAID = exchange("rights", 1, 1, price=0), exchange("rights", 1, 4, price=50)
SPIN_OFF = exchange("spin_off", 1, 1)


@pytest.mark.parametrize(
    ("rows", "price", "shares"),
    [
        ([cash(4)], "96", "1"),
        ([exchange("split", 3, 1)], "100/3", "3"),
        ([FACTOR], "50", "2"),
        ([FREE], "50", "2"),
        ([PAID], "90", "5/4"),  # (4 * 100 + 50) / 5
        ([exchange("rights", 1, 4, price=120)], "100", "1"),
        ([SPIN_OFF], "80", "1"),
        ([{"type": "delisting"}], "100", "1"),
        ([cash(4), FREE], "48", "2"),
        ([cash(4), FREE | {"dividend_disadvantage": 4}], "48", "2"),  # the same dividend, counted once
        ([cash(4), FREE | {"dividend_disadvantage": 6}], "49", "2"),  # (96 + 2) / 2
        ([cash(5), PAID], "86", "5/4"),  # (4 * 95 + 50) / 5
        ([SPIN_OFF, FACTOR], "40", "2"),
        ([SPIN_OFF, FREE], "40", "2"),
        ([SPIN_OFF, PAID], "74", "5/4"),  # (4 * 80 + 50) / 5
        ([FREE, PAID], "45", "5/2"),
    ],
)
def test_theoretical_price_and_shares(rows, price, shares):
    assert after(*rows) == after(*reversed(rows)) == (Fraction(price), Fraction(shares))


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.integers(0, 30), st.integers(1, 9), st.integers(1, 9), st.integers(0, 40), st.integers(1, 5))
def test_a_holder_neither_gains_nor_loses(paid, new, old, price, split):
    rights = exchange("rights", new, old, price=price)
    left, shares = after(cash(paid), rights, SPIN_OFF, exchange("split", split, 1))
    assert left * shares + paid + 20 - Fraction(new, old) * price == 100


def test_share_ratios_between_two_days():
    rows = [exchange("split", 3, 1), FREE, PAID, FACTOR]
    timeline = Timeline(np.arange(4), np.array([0, 0, 1, 1]), np.array([10, 20, 10, 20]))
    both = np.array([0, 1])
    issued = ShareRatios(timeline, lambda some: terms(*rows).issued_ratios().take(some))
    restated = ShareRatios(timeline, lambda some: terms(*rows).share_ratios().take(some))
    assert issued(both, 9, 20).fractions() == [6, 1]
    assert restated(both, 10, 20).fractions() == [2, 2]
    assert restated(both, 20, 30) is None


def test_the_types_that_move_a_price_come_first():
    moves = [each.moves_price for each in TYPES]
    assert moves == sorted(moves, reverse=True)


def test_the_schema_of_the_rules_knows_every_type():
    definitions = json.loads((SCHEMAS / "basket.schema.json").read_text())["definitions"]
    treated = definitions["adjustments"]["properties"]["actions"]["properties"]
    triggers = definitions["changes"]["additionalProperties"]["properties"]["after"]["items"]["pattern"]
    assert set(treated) == set(PRICE_ACTIONS)
    assert [name for name in ACTIONS if not re.match(triggers, name)] == list(PRICE_ACTIONS)
