"""The whole catalogue, live on the synthetic market."""

from datetime import date

from pyarrow import parquet

from indexsmith import calc
from indexsmith.api.live import publish_live
from support.running import read_rows


def closing_ticks(data, day):
    """Each close of a day as a tick, shortly before the earliest end of any hours."""
    prices = parquet.read_table(data / "prices.parquet", filters=[("date", "=", date.fromisoformat(day))])
    closes = [(row["id"], row["close"]) for row in prices.to_pylist()]
    closes += [(row["currency"], row["rate"]) for row in read_rows(data / "fx.csv", date=day)]
    closes += [(row["id"], row["value"]) for row in read_rows(data / "series.csv", date=day)]
    for row in read_rows(data / "options.csv", date=day):
        closes.append(
            (":".join(row[key] for key in ("underlying", "type", "expiry", "strike")), row["price"])
        )
    return [f"{day}T15:44:00Z,{id_},{price}" for id_, price in closes]


def test_every_series_ends_on_its_close(demo_data):
    day, taken_over = "2025-07-21", {"start": "2025-06-20", "level": 1000}
    closes = read_rows(calc(None, demo_data, to=day, **taken_over).csv("levels"), date=day)
    expected = {(row["index"], row["variant"]): row["level"] for row in closes}
    levels = publish_live(None, demo_data, day, closing_ticks(demo_data, day), warn=str, **taken_over)
    found = {(each.index, each.variant): str(each.level) for each in levels}
    assert len(found) == 71  # the others are published at the close only
    assert found == {key: expected[key] for key in found}
