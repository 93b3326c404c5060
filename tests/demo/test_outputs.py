"""Every series runs from its base date, and each special rule fires, as the output files show."""

from collections import Counter
from datetime import date
from functools import cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pytest
from pyarrow import csv, parquet

from indexsmith.rulebook import RuleLoader, catalogue_paths
from support.running import read_rows


@pytest.fixture(scope="module")
def table(demo_folder):
    @cache
    def read(name):
        path = demo_folder / "out" / f"{name}.csv"
        with path.open(encoding="utf-8") as file:
            texts = dict.fromkeys(file.readline().strip().split(","), pa.string())
        return csv.read_csv(path, convert_options=csv.ConvertOptions(column_types=texts))

    return read


@pytest.fixture(scope="module")
def rows(table):
    def find(name, **wanted):
        found = table(name)
        for column, value in wanted.items():
            found = found.filter(pc.field(column) == value)
        return found.to_pylist()

    return find


@pytest.fixture(scope="module")
def levels(rows):
    def of(index, variant="tr-eur"):
        return {row["date"]: float(row["level"]) for row in rows("levels", index=index, variant=variant)}

    return of


def test_every_series_runs_from_its_base_date_to_the_end(table, rows):
    spans = table("levels").group_by(["index", "variant"]).aggregate([("date", "min"), ("date", "max")])
    spans = {(row["index"], row["variant"]): (row["date_min"], row["date_max"]) for row in spans.to_pylist()}
    expected = {}
    for rule in RuleLoader().load(list(catalogue_paths())):
        base = rule.document["base"]
        first = str(base.get("history_from", base["date"]))
        expected |= {series.key: (first, "2026-01-30") for series in rule.series.values()}
        at_base = {float(row["level"]) for row in rows("levels", index=rule.id, date=str(base["date"]))}
        assert at_base == {float(base["level"])}, rule.id
    assert spans == expected


def test_it_covers_the_published_catalogue(table, shared):
    ours = {
        tuple(row.values())
        for row in table("levels").group_by(["index", "variant"]).aggregate([]).to_pylist()
    }
    assert {(row["index"], row["variant"]) for row in read_rows(shared / "catalogue.csv")} <= ours


def test_levels_stay_readable(table):
    levels = table("levels").filter(~pc.match_substring(pc.field("index"), "dividend-points"))["level"]
    assert 1 < pc.min(levels.cast(pa.float64())).as_py() < pc.max(levels.cast(pa.float64())).as_py() < 1e6


def test_the_series_dax_moves_with_the_calculated_dax(levels, demo_folder):
    given = {row["date"]: float(row["value"]) for row in read_rows(demo_folder / "data/series.csv", id="DAX")}
    pairs = np.log([(level, given[day]) for day, level in levels("dax").items()])
    assert np.corrcoef(np.diff(pairs, axis=0).T)[0, 1] > 0.9
    assert np.abs(pairs[:, 0] - pairs[:, 1]).max() < np.log(1.6)


SEATS = {
    "dax": 30,
    "divdax": 15,
    "daxplus-export-strategy": 10,
    "daxplus-family-30": 30,
    "daxplus-maximum-dividend": 20,
    "dbix-india": 25,
    "daxglobal-russia": 30,
    "daxglobal-bric": 40,
    "daxglobal-alternative-energy": 15,
    "daxglobal-asia": 40,
    "vontobel-luxury": 10,
    "world-luxury": 20,
    **{name: 15 for name in catalogue_paths() if name.startswith("daxglobal-asia-")},
}


@pytest.mark.parametrize(("index", "seats"), SEATS.items())
def test_every_review_fills_every_seat(rows, index, seats):
    filled = Counter(row["date"] for row in rows("selection", index=index, selected="true"))
    assert len(filled) > 10
    assert set(filled.values()) == {seats}


@pytest.mark.parametrize(
    ("index", "event", "id_", "words"),
    [
        ("dax", "capped", "DE01", "15% for each company"),
        ("dax", "capped", "DE01", "10% for each company"),
        ("dax", "capped", "DE02", "for each company"),  # with its second class of shares
        ("divdax", "capped", None, "10% for each company"),
        ("daxplus-family", "capped", None, "10% for each company"),
        ("daxplus-maximum-dividend", "capped", None, "10% for each company"),
        ("dbix-india", "capped", "IN01", "15% for each company"),
        ("daxglobal-russia", "capped", "RU01", "10% for each company"),
        ("daxglobal-bric", "capped", "CN", "35% for each country"),
        ("daxglobal-bric", "capped", "CN01", "10% for each company"),
        ("daxglobal-asia", "capped", "CN", "30% for each country"),
        ("daxglobal-alternative-energy", "capped", None, "20% for each sector"),
        ("world-luxury", "capped", "LX01", "10% for each company"),
        ("dax", "removed", "DE29", "leaves DAX"),
        ("dax", "added", "DE77", "joins DAX"),
        ("dax", "removed", "DE12", "takeover"),
        ("dax", "removed", "DE23", "nationalisation"),
        ("dax", "removed", "DE19", "insolvency"),
        ("dax", "replaced", "DE26", "merger; successor DE80"),
        ("capped-all-share", "removed", "KR05", "delisting"),
        ("daxplus-family", "removed", "DE70", "leaves Prime Standard"),
        ("divdax", "replaced", "DE05", "dividend cancelled"),
        ("daxplus-maximum-dividend", "replaced", "DE05", "dividend cancelled"),
        ("daxplus-maximum-dividend", "replaced", "DE40", "leaves HDAX"),
        ("daxplus-maximum-sharpe-ratio-germany", "fallback", None, "objective is -"),
        ("world-luxury", "replaced", "LX18", "successor LX35"),
        ("world-luxury", "removed", "LX32", "Russian"),
        ("world-luxury", "removed", "LX33", "trading ban"),
        ("vontobel-luxury", "frozen", "LX08", "takeover"),
        ("vontobel-luxury", "zero when unpriced", "LX09", "insolvency"),
        ("vontobel-luxury", "disruption", None, "Index committee (synthetic)"),
        ("vontobel-luxury", "replaced", "LX06", "Index committee (synthetic)"),
        ("levdax-x4", "reset", None, "underlying = 1425"),
        ("levdax-x2-monthly", "extraordinary rebalancing", None, "underlying_before = 1150"),
        ("daxplus-risk-trigger-germany", "switch", None, "to = money market"),
        ("daxplus-risk-trigger-germany", "switch", None, "to = DAX"),
        ("daxplus-covered-call", "roll", None, "DAX:call:"),
        ("daxplus-covered-call", "delayed inclusion", None, "DAX:call:2016-06-17"),
        ("daxplus-protective-put", "roll", None, "DAX:put:"),
        ("dax-dividend-points", "reset", None, "points = "),
        ("divdax-dividend-points", "reset", None, "points = "),
    ],
)
def test_an_event_happens(rows, index, event, id_, words):
    found = rows("events", index=index, event=event)
    assert any(words in row["detail"] and id_ in (None, row["id"]) for row in found)


@pytest.mark.parametrize(
    ("index", "words"),
    [
        ("world-luxury", "Russian companies are excluded"),
        ("world-luxury", "limit of 5 for sub_sector"),
        ("world-luxury", "HFCAA"),
        ("daxplus-maximum-dividend", "tops up from the last period"),
        ("daxplus-minimum-variance-germany", "history is too short"),
        ("daxplus-export-strategy", "banks and financial services"),
        ("daxplus-family-30", "turnover is unknown"),
        ("dbix-india", "not over USD 1 million"),
        ("daxglobal-russia", "named exchanges"),
        ("daxglobal-asia", "not the kind of security"),
        ("vontobel-luxury", "trading in it is restricted"),
        ("vontobel-luxury", "excluded, decided by"),
        ("buffered-twenty", "within the buffer"),
    ],
)
def test_a_review_gives_a_reason(rows, index, words):
    assert any(words in row["reason"] for row in rows("selection", index=index))


def test_every_action_that_moves_a_price_is_adjusted_for(rows):
    types = {row["type"] for row in rows("adjustments", index="dax", variant="tr-eur")}
    assert {"dividend", "special_dividend", "split", "rights", "spin_off", "factor"} <= types
    assert "dividend+bonus+split" in types


@pytest.mark.parametrize(("index", "day"), [("dax", "2011-07-11"), ("world-luxury", "2014-10-13")])
def test_a_distribution_over_a_tenth_forces_a_chaining(rows, index, day):
    assert {row["reason"] for row in rows("chainings", index=index, date=day)} == {
        "unscheduled: distribution"
    }


def test_a_disruption_leaves_seven_days_without_a_level(rows):
    labels = {row["date"]: row["label"] for row in rows("levels", index="vontobel-luxury")}
    seen = {day[-2:]: label for day, label in labels.items() if "2015-03-06" <= day <= "2015-03-20"}
    assert seen == {"06": "A", "18": "I", "19": "I", "20": "A"}


def test_the_seasonal_strategy_stands_still(levels):
    own = levels("daxplus-seasonal-strategy")
    assert {level for day, level in own.items() if day[:7] in ("2024-08", "2024-09")} == {own["2024-07-31"]}


def test_a_member_in_pence_is_priced_in_euros(rows, demo_folder):
    data, member = demo_folder / "data", rows("constituents", index="vontobel-luxury", id="LX11")[-1]
    wanted = [("id", "=", "LX11"), ("date", "=", date.fromisoformat(member["date"]))]
    (pence,) = parquet.read_table(data / "prices.parquet", filters=wanted)["close"].to_pylist()
    (rate,) = read_rows(data / "fx.csv", currency="GBP", date=member["date"])
    assert read_rows(data / "instruments.csv", id="LX11")[0]["currency"] == "GBX"
    assert float(member["price"]) == pytest.approx(pence / 100 / float(rate["rate"]), abs=1e-8)


def test_the_index_moves_with_the_dollar_while_london_is_closed(levels):
    euros, dollars = levels("daxglobal-russia", "pr-eur"), levels("daxglobal-russia", "pr-usd")
    assert dollars["2019-08-26"] == dollars["2019-08-23"]
    assert euros["2019-08-26"] != euros["2019-08-23"]
