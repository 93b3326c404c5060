"""The synthetic market and its ticks, before anything is calculated from them."""

import re
from datetime import date, datetime

import numpy as np
import pytest
from pyarrow import parquet

from indexsmith.days import to_day
from indexsmith.demo.folder import write_market
from indexsmith.demo.ticks import ticks
from indexsmith.demo.world import simulate
from indexsmith.errors import UsageError
from support.running import indexsmith, read_rows


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def closes_on(data, day):
    rows = parquet.read_table(data / "prices.parquet", filters=[("date", "=", date.fromisoformat(day))])
    return dict(zip(rows["id"].to_pylist(), rows["close"].to_pylist(), strict=True))


def test_the_same_seed_gives_the_same_bytes(demo_data, demo_world, tmp_path):
    write_market(demo_world, tmp_path)
    assert contents(tmp_path) == contents(demo_data)


def test_another_seed_gives_other_prices_and_the_checks_find_only_crashes_in_either(demo_data, tmp_path):
    write_market(simulate(2), tmp_path)
    assert closes_on(tmp_path, "2020-06-30") != closes_on(demo_data, "2020-06-30")
    assert (tmp_path / "instruments.csv").read_bytes() == (demo_data / "instruments.csv").read_bytes()
    for folder in (demo_data, tmp_path):
        result = indexsmith("check", "dax", "--data", folder)
        warnings = [line for line in result.stderr.splitlines() if not line.startswith(" ")]
        assert result.exit_code == 0
        assert any("DAX on 1990-03-12: a jump" in line for line in warnings)  # the staged crash
        assert [
            line for line in warnings if not re.search(r"series\.csv:\d+: DAX\w* on \S+: a jump", line)
        ] == []


def test_it_is_marked_as_synthetic_and_only_ten_identifiers_are_real(demo_data, repository):
    instruments = read_rows(demo_data / "instruments.csv")
    assert "invented" in (demo_data / "SYNTHETIC.md").read_text()
    assert all(row["name"].endswith("(synthetic)") for row in instruments)
    assert len({row["name"] for row in instruments}) == len(instruments)
    assert {row["by"] for row in read_rows(demo_data / "decisions.csv")} == {"Index committee (synthetic)"}
    isins = [row["isin"] for row in instruments if row["isin"]]
    rule = (repository / "rules/vontobel/vontobel-luxury.yaml").read_text()
    assert len(isins) == 10
    assert all(isin in rule for isin in isins)


def test_prices_fall_by_dividends_and_divide_by_splits(demo_data):
    """With its actions undone, a share's mean return on its ex-dates is that of any day: about none."""
    prices = parquet.read_table(demo_data / "prices.parquet", filters=[("id", "<", "DF"), ("id", ">", "DE")])
    ids, days, closes = (prices[name].to_pylist() for name in ("id", "date", "close"))
    position = {(id_, day.isoformat()): n for n, (id_, day) in enumerate(zip(ids, days, strict=True))}
    terms = {}
    for row in read_rows(demo_data / "actions.csv"):
        if (n := position.get((row["id"], row["ex_date"]))) and row["type"] in ("dividend", "split"):
            terms.setdefault(n, {})[row["type"]] = row
    returns = []
    for n, rows in terms.items():
        paid = float(rows["dividend"]["amount"]) if "dividend" in rows else 0
        ratio = int(rows["split"]["new_shares"]) / int(rows["split"]["old_shares"]) if "split" in rows else 1
        returns.append(closes[n] * ratio / (closes[n - 1] - paid) - 1)
    assert len(returns) > 2000
    assert abs(np.mean(returns)) < 0.002  # the mean yield is over ten times that
    assert np.abs(returns).max() < 0.2


def test_it_has_holidays_abroad_and_negative_rates(demo_data):
    independence_day = closes_on(demo_data, "2019-07-04")
    assert "DE01" in independence_day
    assert "IN01" not in independence_day  # a receipt in New York
    assert float(read_rows(demo_data / "series.csv", id="EONIA", date="2018-06-29")[0]["value"]) < 0


@pytest.mark.parametrize("count", [0, 7, 5000])
def test_ticks_are_as_many_as_asked_for_in_order_and_positive(demo_world, count):
    rows = ticks(demo_world, to_day("2024-07-02"), count).to_pylist()
    times = [datetime.fromisoformat(row["time"]) for row in rows]
    assert len(rows) == count
    assert times == sorted(times)
    assert all(row["time"].startswith("2024-07-02T") and row["time"].endswith("+02:00") for row in rows)
    assert all(row["price"] > 0 for row in rows)


def test_ticks_end_on_the_days_closes(demo_world, demo_data):
    day = "2024-06-24"
    last = {row["id"]: row["price"] for row in ticks(demo_world, to_day(day), 3000).to_pylist()}
    closes = closes_on(demo_data, day)
    closes |= {row["currency"]: float(row["rate"]) for row in read_rows(demo_data / "fx.csv", date=day)}
    for row in read_rows(demo_data / "series.csv", date=day):
        if row["id"].startswith("DAX"):
            closes[row["id"]] = float(row["value"])
    for row in read_rows(demo_data / "options.csv", date=day):
        closes[f"DAX:{row['type']}:{row['expiry']}:{row['strike']}"] = float(row["price"])
    assert last == closes


def test_a_roll_day_has_a_settlement_and_quotes(demo_world):
    ids = set(ticks(demo_world, to_day("2024-06-21"), 1000)["id"].to_pylist())
    assert "DAX_SETTLEMENT" in ids
    assert {id_.rpartition(":")[2] for id_ in ids if id_.startswith("DAX:put:2024-09-20")} == {"bid", "ask"}


@pytest.mark.parametrize("day", ["2024-06-22", "2024-12-25", "2031-01-07"])
def test_there_are_no_ticks_on_a_closed_day(demo_world, day):
    with pytest.raises(UsageError, match=day):
        ticks(demo_world, to_day(day), 10)
