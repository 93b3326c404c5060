"""A few lines are written cell by cell, and many as matrices. Both ways must give the same text."""

from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from indexsmith.calculation.encoding import Decimals, Lines
from indexsmith.days import to_day
from indexsmith.exact import Labels, Num

MANY = 50
numbers = st.builds(Decimal.scaleb, st.decimals(-(10**14), 10**14, places=0), st.integers(-14, 0))


def encoded(times, count, *columns):
    lines = Lines()
    for _ in range(times):
        lines.add(count, *columns)
    return lines.encode().decode()


@given(st.lists(numbers | st.just("nan"), min_size=1, max_size=8), st.integers(0, 14), st.integers(0, 14))
def test_numbers_are_written_alike_in_few_lines_and_in_many(values, places, least):
    column = Decimals(Num(np.array([float(each) for each in values])), places, min(least, places))
    assert encoded(MANY, len(values), "x", column) == encoded(1, len(values), "x", column) * MANY


@pytest.mark.parametrize("times", [1, MANY])
def test_every_kind_of_column(times):
    columns = (
        np.array([to_day("2024-02-29")]),
        'a,"b"',
        Labels(np.array([1, -1, 0]), ["Börse", "=1+1"]),
        Decimals(Num(np.array([-0.125, np.nan])), 2, rows=np.array([0, 1, 0])),
        Decimals(Num(np.array([1200.0])), 6, 0),
    )
    expected = (
        '2024-02-29,"a,""b""",\'=1+1,-0.13,1200\n'
        '2024-02-29,"a,""b""",,,1200\n'
        '2024-02-29,"a,""b""",Börse,-0.13,1200\n'
    )
    assert encoded(times, 3, *columns) == expected * times
