"""Data frames in place of a data folder, on a synthetic market.

A and B are worth 100,000 each at the start. A gains 10 and then pays a dividend of 10, so the price index
goes 1000, 1050, 1000 and the performance index stays at 1050.
"""

import subprocess
import sys
from datetime import date

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

import indexsmith
from indexsmith.checks.data import LoadedData
from support import small

DATES = pd.to_datetime(small.DAYS[:3])
WIDE = pd.DataFrame({"A": [100.0, 110.0, 100.0], "B": [50.0, np.nan, 50.0]}, DATES)
LONG = WIDE.rename_axis("date").reset_index().melt("date", var_name="id", value_name="close").dropna()
OTHERS = {
    "instruments": {"id": ["A", "B"], "name": ["Synthetic A", "Synthetic B"], "currency": ["EUR", "EUR"]},
    "reference": {"date": ["2024-01-02"] * 2, "id": ["A", "B"], "shares": [1000, 2000], "free_float": [1, 1]},
    "members": {
        "universe": ["ALL", "ALL"],
        "id": ["A", "B"],
        "from": [date(2024, 1, 2)] * 2,
        "to": [None] * 2,
    },
}
DIVIDEND = {"ex_date": ["2024-03-13"], "id": ["A"], "type": ["dividend"], "amount": [10]}
DATA = {**OTHERS, "prices": LONG, "actions": DIVIDEND}
LEVELS = {"small pr-eur": [1000, 1050, 1000], "small tr-eur": [1000, 1050, 1050]}


def levels(data):
    return indexsmith.calc(small.RULE, data).wide_levels().to_dict("list")


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pa.table])
def test_each_library(make):
    tables = {**OTHERS, "actions": DIVIDEND, "prices": LONG.to_dict("list")}
    assert levels({name: make(columns) for name, columns in tables.items()}) == LEVELS


@pytest.mark.parametrize(
    "prices",
    [
        WIDE,
        WIDE.astype("float32"),
        WIDE.astype("Float64"),
        WIDE.tz_localize("Asia/Tokyo"),
        WIDE.to_period("D"),
        WIDE.set_axis(small.DAYS[:3]),
        WIDE.iloc[::-1],
        pd.concat({"close": WIDE, "volume": WIDE * 3}, axis=1),
        pl.from_pandas(WIDE.rename_axis("Date").reset_index()),
        pa.Table.from_pandas(WIDE),
        LONG.set_index(["date", "id"]),
        LONG.set_index(["date", "id"])["close"],
        LONG.astype({"id": "category"}),
        LONG.assign(close=[100, "110.0", 100.0, 50, 50]),
        pl.from_pandas(LONG).with_columns(pl.col("id").cast(pl.Categorical)),
    ],
    ids=lambda _: "",
)
def test_each_shape_of_prices(prices):
    assert levels(DATA | {"prices": prices}) == LEVELS


def test_a_wide_reference_and_an_index_of_ids():
    one_day = pd.to_datetime(["2024-01-02"])
    wide = {"shares": {"A": 1000, "B": 2000}, "free_float": {"A": 1, "B": 1}}
    reference = pd.concat({name: pd.DataFrame(row, one_day) for name, row in wide.items()}, axis=1)
    instruments = pd.DataFrame({"name": ["a", "b"], "currency": "EUR"}, ["A", "B"])
    assert levels(DATA | {"reference": reference, "instruments": instruments}) == LEVELS


@given(st.lists(st.tuples(st.integers(9000, 11000), st.integers(4500, 5500) | st.none()), max_size=6))
def test_frames_give_what_a_folder_gives(tmp_path_factory, cents):
    closes = {"A": [100, *(a / 100 for a, _ in cents)], "B": [50, *(b and b / 100 for _, b in cents)]}
    folder = small.market(tmp_path_factory.mktemp("market"), closes)
    frames = OTHERS | {"prices": pd.DataFrame(closes, small.DAYS[: len(cents) + 1], dtype=float)}
    from_frames, from_folder = (
        indexsmith.calc(small.RULE, each, variant="pr-eur") for each in (frames, folder)
    )
    assert from_frames.csv("levels") == from_folder.csv("levels")


@pytest.mark.parametrize(
    ("table", "frame", "words"),
    [
        ("prices", LONG.assign(close=[100, -110, 100, 50, 50]), 'data["prices"]:2: '),
        ("prices", WIDE.assign(B=[50, 50, -1]), 'data["prices"]:3: '),
        ("prices", WIDE.assign(B=[50, "fifty", 50]), 'data["prices"]:2: small tr-eur: column `B`'),
        ("prices", WIDE.reset_index(drop=True), "the frame has no dates"),
        ("prices", WIDE.set_axis(["A", "A"], axis=1), "the column `A` is doubled"),
        ("prices", LONG.rename(columns={"close": "price"}), "no column `close`"),
        ("prices", pl.LazyFrame({"id": ["A"]}), "Call `collect()`"),
        ("actions", DIVIDEND | {"id": ["Z"]}, 'data["actions"]:1: '),
        ("actions", DIVIDEND | {"id": []}, "not lists of one length"),
        ("actions", None, "not a table"),
    ],
)
def test_a_fault_names_the_table_and_the_row(table, frame, words):
    with pytest.raises(indexsmith.DataError) as raised:
        levels(DATA | {table: frame})
    assert words in str(raised.value)


def test_a_misnamed_table_is_reported():
    results = indexsmith.calc(small.RULE, {**OTHERS, "prices": LONG, "action": DIVIDEND})
    assert "`action` is not read in its place" in str(results.warnings[0])


def test_loaded_data_is_read_once_and_keeps_its_values(monkeypatch):
    loads, prices = [], LONG.copy()
    load = LoadedData.__init__
    monkeypatch.setattr(LoadedData, "__init__", lambda *given: loads.append(load(*given)))
    data = indexsmith.load_data(DATA | {"prices": prices})
    prices.loc[0, "close"] = 1
    rule = small.RULE + "parameters: {cap: 100%}\nweighting: {caps: [{each: id, limit: cap}]}"
    for cap in (0.5, 0.6, 0.7):
        assert indexsmith.calc(rule, data, parameters={"cap": cap}).wide_levels().to_dict("list") == LEVELS
    assert len(loads) == 1


def test_the_other_functions_take_frames_and_text(tmp_path):
    rule, day, store = small.RULE + "gate: {stale_weight: 200%}\n", "2024-03-13", tmp_path / "levels.db"
    assert not indexsmith.check(rule, data=DATA).errors
    assert "1050.00" in str(indexsmith.explain(rule, day, data=DATA, variant="tr-eur")).replace(",", "")
    assert len(indexsmith.forecast(rule, day, data=DATA, variant="tr-eur").table("forecast")) == 2
    assert indexsmith.diff(rule, rule + "level: {places: 3}", data=DATA).effects
    assert "id: small" in indexsmith.show(rule)
    indexsmith.run(rule, indexsmith.load_data(DATA, synthetic=True), store, day)
    assert indexsmith.export(store).wide_levels().to_dict("list") == LEVELS
    assert "Synthetic close" in indexsmith.factsheet(rule, tmp_path / "a.html", store=store).page.read_text(
        "utf-8"
    )
    assert indexsmith.calc(rule, DATA, jobs=2).wide_levels().to_dict("list") == LEVELS
    comparison = indexsmith.compare(rule, pd.Series([1000, 1060, 1050], DATES), data=DATA)
    assert (comparison.equal, [str(each.date) for each in comparison.breaks]) == (2, ["2024-03-12"])


def test_files_and_arrow_need_neither_pandas_nor_matplotlib(tmp_path):
    folder = small.market(tmp_path, {"A": [100, 110], "B": [50, 50]})
    script = (
        f"import sys, indexsmith; results = indexsmith.calc({small.RULE!r}, {str(folder)!r});"
        "results.wide_levels(library='pyarrow'); results._repr_html_();"
        "print({'pandas', 'polars', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "set()\n"


def download(fields, group_by="column"):
    """As yfinance returns it. Its closes and dividends are divided by the ratios of later splits."""
    frame = pd.concat(
        {name: pd.DataFrame(columns, DATES.rename("Date"), dtype=float) for name, columns in fields.items()},
        axis=1,
        names=["Price", "Ticker"],
    )
    return frame if group_by == "column" else frame.swaplevel(axis=1).sort_index(axis=1)


ADJUSTED = {"A": [float(np.float32(100 * 100 / 110)), 100, 100], "B": [25, 25, 25]}
ACTIONS = {
    "Dividends": {"A": [0, 0, 10], "B": [0, 0, 0]},
    "Stock Splits": {"A": [0, 0, 0], "B": [0, 2, 0]},
    "Volume": {"A": [5, 5, 5], "B": [8, 8, 8]},
}
RAW = {"Adj Close": ADJUSTED, "Close": {"A": [100, 110, 100], "B": [25, 25, 25]}, **ACTIONS}


@pytest.mark.parametrize(
    "prices",
    [download(RAW), download(RAW, "ticker"), download(RAW).stack("Ticker"), download(RAW).reset_index()],
    ids=lambda _: "",
)
@pytest.mark.parametrize("own", [{}, {"actions": DIVIDEND}])
def test_a_whole_download_gives_closes_as_traded_and_its_actions_once(prices, own):
    results = indexsmith.calc(small.RULE, OTHERS | own | {"prices": prices})
    assert results.wide_levels().to_dict("list") == LEVELS
    assert results.constituents["price"].to_pylist()[:2] == [100, 50]
    assert results.warnings == ()


def test_adjusted_closes_count_each_dividend_once():
    """A is worth 90,909 and B 100,000 at the start, and then A gains a tenth."""
    data = OTHERS | {"prices": download({"Close": ADJUSTED, **ACTIONS})}
    results = indexsmith.calc(small.RULE, data, variant="tr-eur")
    assert results.levels["level"].to_pylist() == [1000, 1047.62, 1047.62]
    assert "a price variant shows the total return" in str(results.warnings[0])
    with pytest.raises(indexsmith.DataError, match="would count twice"):
        levels(data | {"actions": DIVIDEND})


@pytest.mark.parametrize("prices", [download({"Close": ADJUSTED}), download(RAW)["Close"]], ids=lambda _: "")
def test_closes_that_may_be_adjusted_never_pass_in_silence(prices):
    warnings = indexsmith.calc(small.RULE, OTHERS | {"prices": prices}).warnings
    assert any("auto_adjust=False" in each.remedy for each in warnings)


def test_a_download_without_an_id_is_refused():
    with pytest.raises(indexsmith.DataError, match="whose prices these are"):
        levels(OTHERS | {"prices": download(RAW).xs("A", axis=1, level="Ticker")})
