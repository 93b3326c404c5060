"""What holds for any published history, on a small synthetic basket and an index derived from it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from indexsmith.api.one_series import open_series
from indexsmith.market.series import History
from indexsmith.reconciliation.reconciling import align, reconcile
from support.pages import write_market, write_rules

DAYS = 70


@pytest.fixture(scope="module", params=["trio", "double"])
def series(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("trio")
    rule = write_rules(folder / "rules") / f"{request.param}.yaml"
    with open_series(rule, write_market(folder / "data", DAYS), None, None, None, None) as found:
        yield found


def compared(series, values, rows):
    published = History(series.history.days[rows], values[rows])
    return reconcile(
        series.job, series.market, series.levels, align(series.job, series.history, published), ()
    )


kept_rows = st.sets(st.integers(0, DAYS - 1), min_size=1).map(sorted) | st.just(list(range(DAYS)))


@pytest.mark.filterwarnings("error")
@given(kept_rows, st.sampled_from([0.1, 1, 7.3, 1000]), st.integers(0, 4))
def test_scale_rounding_and_missing_days_make_no_break(series, rows, scale, places):
    assert compared(series, (series.history.values * scale).round(places), rows).breaks == ()


@pytest.mark.filterwarnings("error")
@given(
    kept_rows,
    st.dictionaries(st.integers(0, DAYS - 1), st.sampled_from([0, 0.5, 0.99, 1.1, 100]), max_size=30),
)
def test_a_large_change_never_passes_and_breaks_are_in_order(series, rows, changes):
    factors = np.array([changes.get(row, 1) for row in range(DAYS)])
    found = compared(series, (series.history.values * factors + 0.001).round(3), rows)
    dates = [each.date for each in found.breaks]
    assert dates == sorted(set(dates))
    assert bool(dates) == (len(set(factors[rows])) > 1) or not factors[rows][0]
