"""A dividend that is reinvested at the close, and goes ex on a closed day just before another action."""

import pytest

from indexsmith import calc
from support.running import read_rows, write_tables

HEADER = "ex_date,id,type,amount,new_shares,old_shares,price"


@pytest.mark.parametrize("blocks", [[], ["blocks/rights-taken-up"]])
@pytest.mark.parametrize(
    ("action", "close"),
    [
        ("special_dividend,30,,,", 50),  # 100 - 20 - 30
        ("split,,2,1,", 40),  # (100 - 20) / 2
        ("rights,,1,1,0", 40),
        ("rights,,1,1,40", 60),  # (80 + 40) / 2
    ],
)
def test_theoretical_prices_leave_the_level_where_it_was(tmp_path, blocks, action, close):
    """A pays 20 out of 100 on Easter Monday, and has the other action on Tuesday."""
    rule = {
        "id": "two",
        "extends": ["blocks/divisor", "blocks/reinvest-at-close", *blocks],
        "base": {"date": "2024-03-27", "level": 1000},
        "variants": {"tr-eur": {}},
        "weighting": {"by": "market_value", "count": "shares"},
    }
    closes = {"2024-03-27": 100, "2024-03-28": 100, "2024-04-02": close, "2024-04-03": close}
    data = write_tables(
        tmp_path,
        instruments="id,name,currency\nA,Synthetic A,EUR\nB,Synthetic B,EUR",
        reference="date,id,shares\n2024-03-27,A,1000\n2024-03-27,B,1000",
        prices=[
            {"date": day, "id": id_, "close": c}
            for day in closes
            for id_, c in (("A", closes[day]), ("B", 100))
        ],
        actions=f"{HEADER}\n2024-04-01,A,dividend,20,,,\n2024-04-02,A,{action}",
    )
    assert [row["level"] for row in read_rows(calc(rule, data).csv("levels"))] == ["1000.00"] * 4
