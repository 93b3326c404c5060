import math
import statistics
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from indexsmith.batch.results import Results
from indexsmith.days import to_day
from indexsmith.rulebook import RuleLoader
from indexsmith.site import chart, returns
from indexsmith.site.figures import Figures
from indexsmith.site.performance import performance
from support.pages import text_of

DAYS = np.array([to_day(day) for day in ("2021-12-30", "2022-06-30", "2022-12-30", "2023-12-30")])
LEVELS = np.array([100.0, 125.0, 80.0, 121.0])


def shown(index, levels, step=1, **tables):
    days = (np.datetime64("2020-01-01") + np.timedelta64(n * step, "D") for n in range(len(levels)))
    lines = "".join(f"{day},{index},tr-eur,{level:.2f},A\n" for day, level in zip(days, levels, strict=True))
    results = Results({(index, "tr-eur"): {"levels": lines.encode(), **tables}})
    return "".join(performance(RuleLoader().load(index)[0], Figures(results, False)))


def test_returns_and_drawdown():
    assert returns.by_year(DAYS, LEVELS) == pytest.approx({2022: 80 / 100 - 1, 2023: 121 / 80 - 1})
    assert returns.yearly_growth(DAYS, LEVELS, DAYS[0]) == pytest.approx(1.21 ** (365.25 / 730) - 1)
    assert returns.drawdowns(LEVELS) == pytest.approx([0, 0, 80 / 125 - 1, 121 / 125 - 1])
    assert math.isnan(returns.growth(DAYS, LEVELS, DAYS[0] - 1))
    assert math.isnan(returns.yearly_growth(DAYS, LEVELS, DAYS[-1] - 300))


@given(st.lists(st.integers(50, 200), min_size=6, max_size=30))
def test_volatility_is_the_sample_deviation_of_log_returns(levels):
    logs = [math.log(b / a) for a, b in pairwise(levels)]
    values = np.array(levels, float)
    assert returns.volatility(values) == pytest.approx(statistics.stdev(logs) * 252**0.5, abs=1e-6)
    rolling = returns.rolling_volatility(values, 5)
    assert np.isnan(rolling[:5]).all()
    assert rolling[-1] == pytest.approx(statistics.stdev(logs[-5:]) * 252**0.5, abs=1e-6)


@given(st.lists(st.integers(0, 1000), min_size=1, max_size=200))
def test_a_thinned_line_keeps_each_column_s_extremes_and_both_ends(numbers):
    values, columns = np.array(numbers, float), np.arange(len(numbers)) // 20
    kept = chart.thinned(columns, values)
    assert (kept[0], kept[-1]) == (0, len(values) - 1)
    assert len(kept) <= 2 * (columns[-1] + 1) + 2
    for column in set(columns):
        every, drawn = values[columns == column], values[kept][columns[kept] == column]
        assert (drawn.min(), drawn.max()) == (every.min(), every.max())


@pytest.mark.filterwarnings("error")
@given(
    st.lists(st.sampled_from([0, 0.01, 1, 100, 100, 1e9]), min_size=1, max_size=70),
    st.sampled_from([1, 40, 400]),
)
def test_any_levels_give_a_chart(levels, step):
    page = shown("shortdax", levels, step)
    assert "<path" in page
    assert "nan" not in page.lower()
    assert "inf" not in page.lower()


def test_an_index_of_points_has_no_returns():
    assert "Volatility" in shown("levdax-x2", [10, 12, 9])
    assert "Volatility" not in shown("dax-dividend-points", [10, 12, 9])


def test_the_weights_are_those_of_the_last_portfolio_of_a_day():
    rows = [("A", 0.5), ("B", 0.5), ("A", 0.25), ("C", 0.75)]
    lines = "".join(f"2020-01-01,dax,tr-eur,{id_},1,1,1,1,1,{weight}\n" for id_, weight in rows)
    assert "Id Weight C 75.00% A 25.00%" in text_of(shown("dax", [100], constituents=lines.encode()))
