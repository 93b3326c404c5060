"""False alarms on real data."""

import pytest

from indexsmith import list_held, run


@pytest.mark.parametrize(("variant", "level"), [("tr-eur", "7636.23"), ("pr-eur", "4174.33")])
def test_at_most_one_of_624_days_of_the_dax_is_held(shared, tmp_path, variant, level):
    data, store = shared / "data/dax-2012-2015/data", tmp_path / "store.db"
    report = run("dax", data, store, "2015-06-19", variant=variant, start="2012-12-21", level=level)
    assert report.exit_code in (0, 75)
    assert len({each.date for each in list_held(store)}) <= 1


def test_a_leveraged_index_is_held_less_than_once_in_five_years(shared, tmp_path):
    data, store = shared / "data/dax-and-rates/data", tmp_path / "store.db"
    report = run("levdax-x2", data, store, "2024-12-30", variant="tr-eur", start="1999-01-04", level=1000)
    assert report.exit_code in (0, 75)
    assert len({each.date for each in list_held(store)}) <= 5
