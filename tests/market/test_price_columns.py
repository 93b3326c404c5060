"""The columns of `prices` beside the close."""

import pytest

from indexsmith import DataError, calc
from support import small
from support.running import read_rows, write_rule


def members(folder, where, prices):
    rule = write_rule(folder, small.RULE.replace('member_of("ALL")', f'id != "C" and {where}'))
    results = calc(rule, small.market(folder, {}, prices=prices), variant="tr-eur")
    return [row["id"] for row in read_rows(results.csv("constituents"))]


def test_turnover_is_volume_times_close_where_it_is_not_given(tmp_path):
    """A trades 100 * 5 = 500, and B 50 * 20 = 1000."""
    prices = "date,id,close,volume\n2024-03-11,A,100,5\n2024-03-11,B,50,20"
    assert members(tmp_path, "(turnover otherwise 0) > 600", prices) == ["B"]


@pytest.mark.parametrize("volume", ["-5", "many"])
def test_a_faulty_volume_stops_only_an_index_that_uses_it(tmp_path, volume):
    prices = f"date,id,close,volume\n2024-03-11,A,100,{volume}\n2024-03-11,B,50,20"
    assert members(tmp_path, "price > 0", prices) == ["A", "B"]
    with pytest.raises(DataError, match=r"prices\.csv:2"):
        members(tmp_path, "(volume otherwise 0) > 1", prices)
