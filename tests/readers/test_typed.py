"""Parquet files, workbooks, folders of files, and tables in memory."""

import pickle
import shutil
import subprocess
import sys
from datetime import UTC, date, datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from indexsmith.errors import DataError, Location
from indexsmith.readers.folder import read_folder
from indexsmith.readers.table import Table
from support.folders import dates, numbers, texts, write
from support.saving import WAYS

ROWS = [
    ["date", "id", "close"],
    ["2020-01-02", "0700", "1.5"],
    ["2020-01-03", "NA", "2.25"],
    ["2020-01-06", "0700", ""],
    ["2020-01-07", "B", "3"],
]


def parquet(folder, array):
    pq.write_table(pa.table({"X": array}), folder / "own.parquet", row_group_size=2)
    return read_folder(folder).get("own")


@pytest.mark.parametrize(
    "array",
    [
        pa.array([956.49, None, 0.1], pa.float32()),
        pa.array([Decimal("956.49"), None, Decimal("0.1")], pa.decimal128(20, 10)),
        pa.array([956.49, float("nan"), 0.1]),
        pa.array(["956,49", "", "0,1"]),
        pa.array(["956.49", None, "0.1"], pa.large_string()),
    ],
)
def test_parquet_numbers_are_the_decimals_a_person_reads(tmp_path, array):
    assert numbers(parquet(tmp_path, array), "x") == [956.49, None, 0.1]


@pytest.mark.parametrize(
    "array",
    [
        pa.array([date(1969, 12, 31), None]),
        pa.array([datetime(1969, 12, 31, 17, 30), None], pa.timestamp("ns")),
        pa.array([datetime(1969, 12, 31, tzinfo=ZoneInfo("Asia/Tokyo")), None]),
        pa.array([19691231, None]),
        pa.array(["31.12.1969", None]),
    ],
)
def test_parquet_dates(tmp_path, array):
    assert dates(parquet(tmp_path, array), "x") == ["1969-12-31", None]


@pytest.mark.parametrize(
    "array",
    [
        pa.array([700, None, 5, 700]),
        pa.array([700.0, float("nan"), 5.0, 700.0]),
        pa.DictionaryArray.from_arrays(pa.array([2, None, 0, 2], pa.int8()), ["5", "unused", "700"]),
    ],
)
def test_parquet_ids(tmp_path, array):
    table = parquet(tmp_path, array)
    assert texts(table, "x") == ["700", None, "5", "700"]
    assert sorted(table.texts("x")[1]) == ["5", "700"]


def test_parquet_times_and_flags(tmp_path):
    moment = datetime(2020, 7, 1, 15, 30, tzinfo=UTC)
    for value in (moment, moment.astimezone(ZoneInfo("Asia/Tokyo")), datetime(2020, 7, 1, 17, 30)):
        assert parquet(tmp_path, pa.array([value])).times("x").tolist() == [moment.timestamp()]
    assert parquet(tmp_path, pa.array([True, None, False])).flags("x").tolist() == [1, -1, 0]


def test_parquet_faults(tmp_path):
    with pytest.raises(DataError, match=r"own\.parquet:3: .*not a finite number"):
        parquet(tmp_path, pa.array([1, 2, float("inf")])).numbers("x")
    with pytest.raises(DataError, match="cannot be read"):
        parquet(tmp_path, pa.array([[1], [2]])).numbers("x")
    with pytest.raises(DataError, match="cannot be read as Parquet"):
        read_folder(write(tmp_path, own_parquet="a,b\n")).get("own")


def test_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Kurse")
    for row in (
        ["Title"],
        [],
        ["Date", "ID", "Close"],
        [datetime(2020, 1, 2), 700, 1.5],
        [],
        ["3.1.2020", "0700", "2,5"],
    ):
        sheet.append([None, *row])
    book.save(tmp_path / "prices.xlsx")
    table = read_folder(tmp_path).get("prices")
    assert (dates(table), texts(table)) == (["2020-01-02", "2020-01-03"], ["700", "0700"])
    assert (numbers(table), table.locate(1).line) == ([1.5, 2.5], 6)


def test_two_sheets_that_could_be_the_table(tmp_path):
    book = openpyxl.Workbook()
    for close, sheet in enumerate([book.active, book.create_sheet("Later")], 1):
        sheet.append(["date", "id", "close"])
        sheet.append([date(2020, 1, 2), "A", close])
    book.save(tmp_path / "prices.xlsx")
    with pytest.raises(DataError, match='sheet = "Later"'):
        read_folder(tmp_path).get("prices")
    assert numbers(read_folder(write(tmp_path, formats_toml='sheet = "Later"')).get("prices")) == [2]


def test_a_failed_formula_is_not_an_empty_cell(tmp_path):
    book = openpyxl.Workbook()
    for row in (["id", "a", "b"], ["A", 1, 1], ["B", "#N/A", "#REF!"]):
        book.active.append(row)
    book.save(tmp_path / "own.xlsx")
    table = read_folder(tmp_path).get("own")
    assert numbers(table, "a") == [1, None]
    with pytest.raises(DataError, match=r"own\.xlsx:3: column `b`: a formula has failed with `#REF!`"):
        table.numbers("b")


def test_a_folder_of_files(tmp_path):
    write(tmp_path / "prices", a_csv="date,id,close\n2020-01-02,A,1\n", b_csv="date,id,close\n", README_md="")
    write(tmp_path / "prices", c_csv="id;date;close;volume\nB;3.1.2020;2,5;7\nA;3.1.2020;3;8\n")
    table = read_folder(tmp_path).get("prices")
    assert (texts(table), numbers(table), numbers(table, "volume")) == (
        list("ABA"),
        [1, 2.5, 3],
        [None, 7, 8],
    )
    assert table.locate(1) == Location(str(tmp_path / "prices" / "c.csv"), 2)

    write(tmp_path / "prices", d_csv="date,id,kurs\n2020-01-06,A,1\n")
    with pytest.raises(DataError, match=r"d\.csv: the table `prices` has no column `close`"):
        read_folder(tmp_path).get("prices").numbers("close")
    write(tmp_path / "prices", e_xls="")
    with pytest.raises(DataError, match=r"e\.xls: .*is not CSV"):
        read_folder(tmp_path).get("prices")


def test_the_folder(tmp_path):
    tables = read_folder(write(tmp_path, Prices_CSV="", prices_parquet="", gdp_csv="a,b\n", notes_txt=""))
    assert (tables.names(), tables.get("fx"), len(tables.get("gdp"))) == (["gdp", "prices"], None, 0)
    with pytest.raises(DataError, match="more than once"):
        tables.get("prices")
    with pytest.raises(DataError, match="no such data folder"):
        read_folder(tmp_path / "absent")


@pytest.mark.parametrize("way", ["parquet", "xlsx", "folder", "german excel"])
def test_tables_travel_without_their_folder(tmp_path, way):
    folder = write(tmp_path / "data", broken_csv="")
    WAYS[way](ROWS, folder / "prices")
    pickled = pickle.dumps(read_folder(folder))
    shutil.rmtree(folder)
    tables = pickle.loads(pickled)
    table = tables.get("prices")
    assert sorted(zip(dates(table), texts(table), numbers(table), strict=True))[1] == (
        "2020-01-03",
        "NA",
        2.25,
    )
    with pytest.raises(DataError, match="empty"):
        tables.get("broken")


def test_from_columns():
    table = Table.from_columns(
        "own",
        {
            "Day": np.array(["2020-01-02", "NaT"], "datetime64[s]"),
            "mixed": ["2020-01-02", date(2020, 1, 3)],
            "narrow": np.array([956.49, np.nan], np.float32),
            "value": ["1.234", 2],
            "id": (np.array([1, -1]), ["unused", "B"]),
            "flag": [True, None],
        },
    )
    assert (dates(table, "day"), dates(table, "mixed")) == (
        ["2020-01-02", None],
        ["2020-01-02", "2020-01-03"],
    )
    assert (numbers(table, "narrow"), numbers(table, "value")) == ([956.49, None], [1.234, 2])
    assert (texts(table), table.texts("id")[1], table.flags("flag").tolist()) == (["B", None], ["B"], [1, -1])
    with pytest.raises(DataError, match="differ in length"):
        Table.from_columns("own", {"a": [1], "b": []})


def test_a_column_is_cached_until_it_is_released():
    table = Table.from_columns("own", {"x": ["1.5"], "id": ["A"]})
    first = table.numbers("x")
    assert table.numbers("x") is first and not first.flags.writeable
    table.texts("id")
    table.release("x")
    table.release("id")
    assert table.numbers("x") is not first
    assert (numbers(table, "x"), texts(table)) == ([1.5], ["A"])


def test_reading_does_not_import_pandas(tmp_path):
    for name, way in (("a", "parquet"), ("b", "xlsx"), ("c", "semicolons")):
        WAYS[way](ROWS, tmp_path / name)
    WAYS["empty rows"]([ROWS[0], *ROWS[1:] * 20_000], tmp_path / "d")
    stamps = pa.array([datetime(2020, 1, 2, tzinfo=UTC)], pa.timestamp("ns", "Europe/Berlin"))
    typed = {"date": stamps, "id": [700], "close": pa.array([1.1], pa.float32())}
    pq.write_table(pa.table(typed), tmp_path / "e.parquet")
    script = """
import pathlib, sys
from indexsmith.readers.folder import read_folder
tables = read_folder(pathlib.Path(sys.argv[1]))
for table in map(tables.get, "abcde"):
    table.dates("date"), table.texts("id"), table.numbers("close")
table.times("date")
print("pandas" in sys.modules)
"""
    done = subprocess.run(
        [sys.executable, "-c", script, tmp_path], capture_output=True, text=True, check=True
    )
    assert done.stdout == "False\n"
