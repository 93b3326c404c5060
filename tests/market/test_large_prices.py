"""A Parquet price table that is read part by part."""

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from indexsmith import DataError
from indexsmith.calculation.job import Job
from indexsmith.checks import load_market
from indexsmith.publication.rows import Field, Rows
from indexsmith.readers import parquet
from indexsmith.readers.folder import read_folder
from indexsmith.rulebook import RuleLoader
from support.running import write_tables

IDS = ["A", "B", "C"]
CLOSES = np.arange(1.0, 61).reshape(20, 3)


@pytest.fixture
def market(tmp_path, monkeypatch):
    monkeypatch.setattr(parquet, "_PART_ROWS", 10)

    def make(rows, closes, before=lambda tables: None):
        write_tables(tmp_path, instruments=[{"id": id_, "currency": "EUR"} for id_ in IDS])
        table = {
            "date": (19000 + rows // 3).astype("datetime64[D]"),
            "id": np.array(IDS)[rows % 3],
            "close": closes,
        }
        pq.write_table(pa.table(table), tmp_path / "prices.parquet", row_group_size=7)
        tables = read_folder(tmp_path)
        assert len(tables.get("prices").parts()) == 5
        before(tables)
        job = Job(RuleLoader().load("top-three")[0].variant("pr-eur"))
        return load_market(tables, [job]).market_for(job)

    return make


def test_rows_in_any_order_fill_the_matrix(market):
    rows = np.random.default_rng(1).permutation(60)
    assert market(rows, CLOSES.ravel()[rows]).closes.matrix[1:].tolist() == CLOSES.tolist()


def test_columns_that_the_store_has_read_whole_fill_the_same_matrix(market):
    rows = np.random.default_rng(2).permutation(60)
    fields = Field("dates", "date"), Field("texts", "id"), Field("numbers", "close")

    def read_whole(tables):
        assert Rows.read(tables.get("prices"), fields).values[fields[2]].tolist() == (rows + 1).tolist()

    made = market(rows, CLOSES.ravel()[rows], read_whole)
    assert made.closes.matrix[1:].tolist() == CLOSES.tolist()


def test_a_day_whose_closes_are_all_empty_has_no_prices(market):
    closes = np.where(CLOSES > 57, np.nan, CLOSES).ravel()
    assert market(np.arange(60), closes).closes.last == 19018


@pytest.mark.parametrize(
    ("row", "close", "message"),
    [(59, -1, "parquet:60: C on 2022-01-27: `close` of -1"), (0, 2, "parquet:60: .* at .*parquet:1")],
)
def test_a_fault_has_its_row_of_the_file(market, row, close, message):
    with pytest.raises(DataError, match=message):
        market(np.append(np.arange(59), row), np.append(CLOSES.ravel()[:59], close))
