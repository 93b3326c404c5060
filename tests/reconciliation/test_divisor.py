"""Under a divisor, a missing dividend is one step, whichever member paid it. The market is synthetic."""

import numpy as np
import pandas as pd
import pytest

import indexsmith

RULE = """
id: broad
extends: blocks/divisor
calendar: weekdays
base: {date: 2024-03-15, level: 1000}
variants: {tr-eur: {}}
weighting: {by: market_value, count: shares}
"""
IDS = [f"S{number:02}" for number in range(30)]
EX_DATE = "2024-04-10"


def compared(seed, fall, paid_last_year):
    """S07 pays 1.00 of its 50.00, and its close changes by `fall`. Our data lacks that dividend."""
    days = pd.bdate_range("2024-03-15", "2024-05-31")
    returns = pd.DataFrame(np.random.default_rng(seed).normal(0, 0.01, (len(days), len(IDS))), days, IDS)
    returns.loc[:EX_DATE, "S07"] = 0
    returns.loc[EX_DATE, "S07"] = -fall
    data = {
        "prices": (50 * (1 + returns).cumprod()).round(2),
        "instruments": {"id": IDS, "currency": ["EUR"] * len(IDS), "shares": [1_000_000] * len(IDS)},
    }
    rows = [("2023-04-12", "S07", "dividend", 0.9)] if paid_last_year else []
    rows += [("2023-09-12", "S08", "dividend", 1.0), (EX_DATE, "S07", "dividend", 1.0)]
    actions = pd.DataFrame(rows, columns=["ex_date", "id", "type", "amount"])
    published = indexsmith.calc(RULE, data | {"actions": actions}).wide_levels().iloc[:, 0]
    return indexsmith.compare(RULE, published, data=data | {"actions": actions[:-1]})


@pytest.mark.parametrize("seed", range(3))
def test_the_member_whose_dividend_was_due_comes_first(seed):
    (found,) = compared(seed, fall=0.01, paid_last_year=True).breaks
    assert (str(found.date), found.suspects[0].id) == (EX_DATE, "S07")
    assert "spread over the whole index" in found.suspects[0].cause


def test_without_any_sign_of_the_payer_the_output_says_that_it_is_uncertain():
    comparison = compared(0, fall=0, paid_last_year=False)
    (found,) = comparison.breaks
    assert (str(found.date), found.uncertain) == (EX_DATE, True)
    assert "This is uncertain" in str(comparison)
