"""The command on a synthetic market: its output, its exit codes and its page."""

import json
import statistics

import pytest

from support.pages import text_of, write_market, write_rules
from support.running import indexsmith, write_tables

DAYS = [f"2024-01-{day:02}" for day in (2, 3, 4, 5, 8, 9, 10, 11)]
LEVELS = [100, 105, 110, 115, 120, 100, 105, 110]
"""Half of the index is a share that gains a tenth of its first price each day, for four days at a time."""


@pytest.fixture
def trio(tmp_path):
    return write_rules(tmp_path / "rules") / "trio.yaml", "--data", write_market(tmp_path / "data", len(DAYS))


def history(folder, levels, days=DAYS):
    rows = [{"Date": day, "Close": f"{level:.2f}"} for day, level in zip(days, levels, strict=True)]
    return write_tables(folder, published=rows) / "published.csv"


def test_equal_levels(tmp_path, trio):
    result = indexsmith("compare", *trio, "--published", history(tmp_path, LEVELS), "--format", "json")
    found = json.loads(result.stdout)
    assert (result.exit_code, found["days"], found["equal"], found["breaks"]) == (0, 8, 8, [])


def test_a_break_in_json_and_on_the_page(tmp_path, trio):
    wrong, page = [*LEVELS[:2], 112.25, *LEVELS[3:]], tmp_path / "page.html"
    result = indexsmith(
        "compare", *trio, "--published", history(tmp_path, wrong), "--format", "json", "--out", page
    )
    found = json.loads(result.stdout)
    assert (result.exit_code, found["equal"], found["largest_difference"]) == (1, 7, 2.25)
    differences = [wrong[n] / wrong[n - 1] - LEVELS[n] / LEVELS[n - 1] for n in range(1, 8)]
    assert found["tracking_error"] == pytest.approx(statistics.stdev(differences) * 252**0.5)
    (only,) = found["breaks"]
    assert (only["date"], only["change"]) == ("2024-01-04", 2.25)
    assert {"id", "cause"} <= only["suspects"][0].keys()
    html = page.read_text("utf-8")
    assert 'class="marker"' in html
    assert "Synthetic figures." in html
    assert "1 2024-01-04 +2.25" in text_of(html)


def test_a_store_and_a_column_named_like_the_variant(tmp_path, trio):
    store = tmp_path / "levels.db"
    trio[0].write_text(
        trio[0].read_text() + "gate: {stale_weight: 200%, price_jump: 100%, ended_after: 30}\n"
    )  # two of the three prices never move
    assert indexsmith("run", *trio, "--store", store, "--date", DAYS[-1]).exit_code == 0
    rows = [
        {"date": d, "tr-eur": 1, "pr-eur": x + 0.25 * (d == DAYS[3])}
        for d, x in zip(DAYS, LEVELS, strict=True)
    ]
    file = write_tables(tmp_path, both=rows) / "both.csv"
    result = indexsmith("compare", "trio", "--store", store, "--published", file)
    assert result.exit_code == 1
    assert "2024-01-05: the difference changes by +0.25 points" in result.stdout


def test_days_that_only_one_side_has_are_reported(tmp_path, trio):
    file = history(tmp_path, [100, 105, 115, 115, 120], [*DAYS[:2], DAYS[3], "2024-01-06", DAYS[4]])
    result = indexsmith("compare", *trio, "--published", file)
    assert (result.exit_code, "4 of 4" in result.stdout) == (0, True)
    assert "have no calculated level, the first on 2024-01-06" in result.stderr
    assert "have no published level, the first on 2024-01-04" in result.stderr


def test_histories_that_share_no_day(tmp_path, trio):
    result = indexsmith("compare", *trio, "--published", history(tmp_path, [100], ["2020-01-02"]))
    assert result.exit_code == 1
    assert "has levels from 2024-01-02 to 2024-01-11" in result.stderr
