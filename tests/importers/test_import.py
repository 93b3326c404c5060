"""Importing small synthetic downloads."""

import os
import sys
from datetime import date

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from click.testing import CliRunner

from indexsmith.cli import main
from indexsmith.errors import DataError, TryLater, UsageError
from indexsmith.importers import import_files
from indexsmith.importers.writing import locked_folder
from indexsmith.readers.folder import read_folder
from support.folders import dates, numbers, texts, write
from support.importing import ACTIONS, rows
from support.saving import WAYS

TWO_TICKERS = "Price,Close,Close,Open,Open\nTicker,A,0700,A,0700\nDate,,,,\n2020-01-02,1.5,2.5,3.5,4.5\n"


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("Date,A,B\n2020-01-02,1.5,\n2020-01-03,n/a,2\n", {}, ["2020-01-02,A,1.5", "2020-01-03,B,2"]),
        ("Date,A,B\n2020-01-02,1.5,2\n", {"id": "b"}, ["2020-01-02,b,2"]),
        ("Date,A,B\n2020-01-02,1.5,2\n", {"columns": ["a"], "id": "X"}, ["2020-01-02,X,1.5"]),
        (
            "Symbol,Day,Open,Last\n0700,20200102,1,2\nNA,20200102,3,4\n",
            {},
            ["2020-01-02,0700,2", "2020-01-02,NA,4"],
        ),
        ("date,id,close\n2020-01-02,A,1\n2020-01-02,B,2\n", {"id": "B"}, ["2020-01-02,B,2"]),
        (
            "Title\n,First,Second\nDate,A,B\n2.1.2020,1,2\n\nSource: x\n",
            {"columns": ["Second"]},
            ["2020-01-02,B,2"],
        ),
        ("2020-01-02,1.5\n2020-01-03,1.6\n", {"id": "A"}, ["2020-01-02,A,1.5", "2020-01-03,A,1.6"]),
        ("Datum;Erster;Schlusskurs\n02.01.20;1;1.323,38\n", {"id": "A"}, ["2020-01-02,A,1323.38"]),
        ("Date;A\n03/04/2020;1,234\n", {"decimal": "comma", "date_order": "mdy"}, ["2020-03-04,A,1.234"]),
        ("<TICKER>,<DATE>,<OPEN>,<CLOSE>\nA,20200102,1,2\n", {}, ["2020-01-02,A,2"]),
        ("date,1. open,4. close\n2020-01-02,1,2\n", {"id": "A"}, ["2020-01-02,A,2"]),
        ("Date,Open (EUR),Close (EUR)\n2020-01-02,1,2\n", {"id": "A"}, ["2020-01-02,A,2"]),
        ("Date,Close*,Adj Close**\n2020-01-02,2,1\n", {"id": "A"}, ["2020-01-02,A,2"]),
        ("date,stock,price\n2020-01-02,A,1\n2020-01-02,B,2\n", {}, ["2020-01-02,A,1", "2020-01-02,B,2"]),
        (
            ",7203,8306\n2020-01-02,1,20150612\n2020-01-03,1,20150699\n",
            {"columns": ["7203"]},
            ["2020-01-02,7203,1", "2020-01-03,7203,1"],
        ),
        (",Date,A\n0,2020-01-02,5\n", {}, ["2020-01-02,A,5"]),
        ("Date,A,Date,B\n2020-01-02,1,2020-01-02,2\n", {}, ["2020-01-02,A,1", "2020-01-02,B,2"]),
        ("date,id,close,volume,turnover\n2020-01-02,A,2,5,11\n", {}, ["2020-01-02,A,2,5,11"]),
        (TWO_TICKERS.replace("Close,Open,Open", ",Open,"), {}, ["2020-01-02,0700,2.5", "2020-01-02,A,1.5"]),
        (
            ",A,,B,\nDates,PX_LAST,PX_OPEN,PX_LAST,PX_OPEN\n2020-01-02,1,2,3,4\n2020-01-03,#N/A N/A,2,,4\n",
            {},
            ["2020-01-02,A,1", "2020-01-02,B,3"],
        ),
        ("Date,Close\n43832,1\n43833.5,2\n", {"id": "A"}, ["2020-01-02,A,1", "2020-01-03,A,2"]),
        ("Date,A\n,EUR\n2020-01-02,1\n2020-01-03,ND\nTotal,1\n", {}, ["2020-01-02,A,1"]),
        ("Date,Dernier,Ouv.,Vol.\n15/05/2024,61.2,60,12K\n", {"id": "A"}, ["2024-05-15,A,61.2"]),
        ("Fecha,Último,Apertura\n15.05.2024,61.2,60\n", {"id": "A"}, ["2024-05-15,A,61.2"]),
        (
            "DATE,PERMNO,PRC\n20240513,90001,7\n20240513,90002,5\n",
            {},
            ["2024-05-13,90001,7", "2024-05-13,90002,5"],
        ),
        ("Date,PRC,B\n2020-01-02,1,2\n", {}, ["2020-01-02,B,2", "2020-01-02,PRC,1"]),
        ("Date;Large;Large\n;North;South\n;A5;B5\n2.1.2020;1;2\n", {"columns": ["B5"]}, ["2020-01-02,B5,2"]),
        ("Date,Close\n2020-01-02,1" + "," * 20_000, {"id": "A"}, ["2020-01-02,A,1"]),
        ("Date,Close\n2020-01-02,0\n2020-01-03,1\n", {"id": "A"}, ["2020-01-03,A,1"]),
        ("Date,Close,Updated,Volume\n2020-01-02,1,2020-03-01,7\n", {"id": "A"}, ["2020-01-02,A,1,7"]),
        *(
            (content, {}, ["2020-01-02,A,1", "2020-01-03,A,2", "2020-01-03,B,3"])
            for content in (
                "Date,A,,B\n2020-01-02,1,2020-01-03,3\n2020-01-03,2,,\n",
                "Date A,A,,Date B,B\n2020-01-02,1,,2020-01-03,3\n2020-01-03,2\n",
                "Date,A,,B\n43832,1,43833,3\n43833,2,,\n",
                "A,,,B,\nDate,PX_LAST,,Date,PX_LAST\n2020-01-02,1,,2020-01-03,3\n2020-01-03,2,,,\n",
                "Ticker,2020-01-02,2020-01-03\nA,1,2\nB,,3\n",
                "Closes\n\n;2.1.2020;3.1.2020\nA;1;2\nB;-;3\nTotal;1;5\nSource: synthetic\n",
                "Name,Symbol,43832,43833\nAlpha,A,1,2\nBeta,B,,3\n",
                "Ticker,Field,2020-01-02,2020-01-03\nA,Open,9,9\nA,Close,1,2\nB,Open,9,9\nB,Close,,3\n",
            )
        ),
        (
            "Date,2020-01-02,2020-01-03\nOpen,9,9\nClose,1,2\n",
            {"id": "A"},
            ["2020-01-02,A,1", "2020-01-03,A,2"],
        ),
        ("From,2020-01-01,2020-12-31\nDate,A,B\n2020-01-02,1,\n", {}, ["2020-01-02,A,1"]),
        (TWO_TICKERS, {}, ["2020-01-02,0700,2.5", "2020-01-02,A,1.5"]),
        (TWO_TICKERS, {"columns": ["0700"]}, ["2020-01-02,0700,2.5"]),
        (TWO_TICKERS, {"columns": ["A", "Open"]}, ["2020-01-02,A,3.5"]),
        ("Ticker,A,A\nPrice,Open,Close\nDate,,\n2020-01-02,1,2\n", {}, ["2020-01-02,A,2"]),
        (
            "Date,A\n2020-01-02,1\n2020-01-03,1.1\n2020-01-06,1.2\n",
            {"start": date(2020, 1, 3), "end": date(2020, 1, 3)},
            ["2020-01-03,A,1.1"],
        ),
    ],
)
def test_layouts(bring, data, content, options, expected):
    bring(content, **options)
    assert rows(data) == expected


@pytest.mark.parametrize("way", ["xlsx", "parquet"])
def test_typed_downloads(tmp_path, data, way):
    WAYS[way]([["date", "Abc", "Def"], ["2020-01-02", "1.5", "2"]], tmp_path / "wide")
    import_files([tmp_path / f"wide.{way}"], data, table="series")
    assert rows(data, "series") == ["2020-01-02,Abc,1.5", "2020-01-02,Def,2"]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("Date,A\n03/04/2020,1\n", {}, "--date-order dmy"),
        ("Date;A\n2020-01-02;1,234\n", {}, "--decimal comma"),
        ("Date,A,B\n2020-01-02,1,2\n", {"id": "X"}, "`--column`: A, B"),
        ("Date,Close\n2020-01-02,1\n", {"columns": ["Clos"]}, "Did you mean `Close`"),
        ("Date,A\n2020-13-45,1\n2020-01-03,1\n", {}, "csv:2: .*is not a date"),
        ("Date,A\n2020-01-02,1\n,2\n", {}, "csv:3: the row has a value but no `Date`"),
        ("Date,A\n2020-01-02,1,5\n", {}, "csv:2: the row has 3 cells"),
        ("Date,A\n2020-01-02,1\n2020-01-02,2\n", {"on_conflict": "replace"}, "one value a day"),
        ("Date,A\n2020-01-02,-1\n", {"table": "prices"}, "is negative"),
        ("A,Date,B,Date\n1,2020-01-02,2,2020-01-03\n", {}, "unclear which values belong"),
        ("Date,Close,Date.1,Close.1\n2020-01-02,1,2020-01-03,2\n", {}, "does not say whose they are"),
        ("Date,Nr,Close\n2020-01-02,1,5\n2020-01-02,2,6\n", {}, "tells them apart `id`"),
        ("Date,Son,Ilk,Yüksek,Vol.\n2020-01-02,1,1,2,3K\n", {}, "`--column`: Son"),
        ("Ticker,2020-01-02,2020-01-03\nA,1,2\nB,1,x\n", {}, "csv:3: .*`x` is not a number"),
        ("Date,A.Open,A.High,A.Low,A.Close\n2020-01-02,1,2,1,2\n", {}, "`--column`: A.Open, A.High"),
        ("Date,Close\n2020-01-02,null\n", {}, "no values"),
        ("Date,Adj Close\n2020-01-02,1\n", {}, "adjusted closes only"),
        ("Date,Dollar\n2020-01-02,0.9\n", {"table": "fx"}, "does not name a currency"),
        ("Date,A\n2020-01-02,1\n", {"start": date(2021, 1, 1)}, "no row lies between"),
        (ACTIONS + "2020-01-02,A,rights,,1,2,,\n", {}, "`price`"),
        ("<html><body>Too many requests", {}, "a web page"),
    ],
)
def test_a_refused_download_writes_nothing(bring, data, content, options, message):
    with pytest.raises(DataError, match=message):
        bring("Date,Z\n2020-01-02,1\n" if not options else content, content, **options)
    assert not data.exists()


@pytest.mark.parametrize("options", [{"table": "price"}, {"decimal": ","}, {"currency": "euro"}, {"id": " "}])
def test_wrong_usage(bring, options):
    with pytest.raises(UsageError):
        bring("Date,A\n2020-01-02,1\n", **options)


def test_the_table_follows_from_the_ids_and_columns(bring, data):
    bring("Date,USD,EURGBP=X\n2020-01-02,1.1,0.85\n", "date,id,value\n2020-01-02,R,1.5\n")
    assert bring("Date,R\n2020-01-03,1.6\n") == ""
    assert rows(data, "fx") == ["2020-01-02,GBP,0.85", "2020-01-02,USD,1.1"]
    assert rows(data, "series") == ["2020-01-02,R,1.5", "2020-01-03,R,1.6"]
    assert "nothing says what the columns hold" in bring("Date,A\n2020-01-03,1.6\n")


def test_exchange_rates_in_a_long_file_of_any_columns(bring, data):
    bring(
        "KEY,CURRENCY,TIME_PERIOD,OBS_VALUE\nD.USD,USD,2020-01-02,1.1\nD.JPY,JPY,2020-01-02,120\n", table="fx"
    )
    assert rows(data, "fx") == ["2020-01-02,JPY,120", "2020-01-02,USD,1.1"]


def test_an_id_like_a_formula_is_text_in_a_spreadsheet_and_reads_back(bring, data):
    for _ in range(2):
        bring("Date,=A1\n2020-01-02,1\n")
    assert (rows(data), texts(read_folder(data).get("prices"))) == (["2020-01-02,'=A1,1"], ["=A1"])


def test_every_column_that_is_left_out_is_named(tmp_path, data):
    file = write(tmp_path, A_csv="Date,Open,Close,Shrout\n2020-01-02,1,2,3\n") / "A.csv"
    imported = import_files([file], data, id="A", currency="EUR")
    assert [warning.cause for warning in imported.warnings] == ["column `Shrout` is left out"]
    assert imported.notes == ("Not needed, and left out: the columns `Open`.",)


def test_a_scale_in_the_header_is_pointed_out(bring):
    assert "is in `thousands`" in bring("Date,Close,Volume\n,EUR,thousands\n2020-01-02,1,2\n")


def test_new_rows_go_above_a_note(bring, data):
    write(data, prices_csv="date,id,close\n2020-01-02,A,1\n\nSource: synthetic\n")
    bring("Date,A\n2020-01-03,1.1\n")
    assert rows(data) == ["2020-01-02,A,1", "2020-01-03,A,1.1", "", "Source: synthetic"]


def test_the_currency_is_asked_for_and_never_guessed(bring, data):
    content = "date,id,close\n2020-01-02,A,1\n2020-01-02,B,1\n"
    assert "needs the currency of A, B" in bring(content)
    write(data, instruments_csv="id,name,currency,isin\nA,Alpha,,X1\n")
    assert bring(content, currency="GBX") == ""
    assert rows(data, "instruments") == ["A,Alpha,GBX,X1", "B,B,GBX,"]
    with pytest.raises(DataError, match="`currency` is EUR here, but GBX"):
        bring(content, currency="EUR")


def test_float_noise_goes_and_real_digits_stay(bring, data):
    noisy = "2020-01-02,956.489990,1\n2020-01-03,8305.320313,1\n2020-01-06,10.444999694824219,1\n"
    bring("Date,Close,Adj Close\n" + noisy, id="A")
    bring("Date,B\n2020-01-02,956.48999\n2020-01-03,1234567.25\n2020-01-06,0.123456789012\n")
    assert numbers(read_folder(data).get("prices")) == [
        956.49,
        8305.32,
        10.445,
        956.48999,
        1234567.25,
        0.123456789012,
    ]


def test_conflicts(bring, data):
    write(data, prices_csv="date,id,close,note\n2020-01-02,A,1.50,checked\n2020-01-03,A,,\n")
    content = "Date,A\n2020-01-02,1.6\n2020-01-03,1.7\n2020-01-06,1.8\n"
    with pytest.raises(
        DataError, match=r"file0\.csv:2: A on 2020-01-02: .*1\.6 here, but 1\.5 at .*prices\.csv:2"
    ):
        bring(content)
    assert len(rows(data)) == 2
    assert "is kept" in bring(content, on_conflict="keep")
    assert rows(data) == ["2020-01-02,A,1.50,checked", "2020-01-03,A,1.7,", "2020-01-06,A,1.8,"]
    assert "is replaced" in bring(content, on_conflict="replace")
    assert rows(data)[0] == "2020-01-02,A,1.6,checked"


def test_a_change_of_unit_against_the_folder_is_noticed(bring):
    bring("Date,A\n2020-01-02,1189\n")
    assert "A on 2020-01-03: a jump by a factor of about 100" in bring("Date,A\n2020-01-03,11.9\n")


def test_a_file_keeps_its_manner(bring, data):
    old = 'Übersicht\r\nID;Date;Close;Note\r\n"Ä";02.01.2020;1.000,50;x'
    write(data, prices_csv=old.encode("cp1252"))
    bring("Date,B\n2020-01-03,1.234\n")
    assert (data / "prices.csv").read_bytes() == (old + "\r\nB;2020-01-03;1,2340;\r\n").encode("cp1252")


def test_a_new_file_obeys_the_settings(bring, data):
    write(data, formats_toml='decimal = "comma"\ndelimiter = "tab"\nheader_line = 3\nencoding = "utf-16"')
    bring("Date,B\n2020-01-03,1.234\n")
    bring("Date,B\n2020-01-06,1.25\n")
    assert numbers(read_folder(data).get("prices")) == [1.234, 1.25]


@pytest.mark.parametrize("way", [way for way in WAYS if way != "xlsx"])
def test_nothing_is_lost_however_the_table_is_saved(bring, data, way):
    old = [
        ["date", "id", "close", "name"],
        *([f"2020-01-{day}", "A", "1000.5", "é"] for day in (13, 14, 15, 16)),
    ]
    WAYS[way](old, write(data) / "prices")
    content = "Date,Close,Volume\n2020-01-16,1001.25,7\n2020-01-17,1002.125,8\n"
    bring(content, id="A", on_conflict="replace")
    table = read_folder(data).get("prices")
    assert sorted(
        zip(dates(table), numbers(table), numbers(table, "volume"), texts(table, "name"), strict=True)
    ) == [
        *((f"2020-01-{day}", 1000.5, None, "é") for day in (13, 14, 15)),
        ("2020-01-16", 1001.25, 7, "é"),
        ("2020-01-17", 1002.125, 8, None),
    ]
    saved = {path: path.read_bytes() for path in data.rglob("*.*")}
    bring(content, id="A")
    assert {path: path.read_bytes() for path in data.rglob("*.*")} == saved


def test_parquet_on_request(bring, data):
    bring("Date,0700\n2020-01-02,1.5\n", file_format="parquet")
    bring("Date,0700\n2020-01-03,1.6\n")
    table = pq.ParquetFile(data / "prices.parquet").read()
    assert table.schema.types == [pa.date32(), pa.string(), pa.float64()]
    assert table.to_pydict() == {
        "date": [date(2020, 1, 2), date(2020, 1, 3)],
        "id": ["0700"] * 2,
        "close": [1.5, 1.6],
    }


def test_a_workbook_is_not_changed_and_so_nothing_is(bring, data):
    WAYS["xlsx"]([["id", "name", "currency"], ["B", "Beta", "EUR"]], write(data) / "instruments")
    with pytest.raises(DataError, match="does not change a workbook"):
        bring("Date,A\n2020-01-02,1\n", currency="EUR")
    assert [path.name for path in data.iterdir()] == ["instruments.xlsx"]


def test_a_failed_write_leaves_the_old_files(bring, data, monkeypatch):
    bring("Date,A\n2020-01-02,1\n")

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(DataError, match="No space left"):
        bring("Date,A\n2020-01-03,1\n", currency="EUR")
    assert (rows(data), [path.name for path in data.iterdir()]) == (["2020-01-02,A,1"], ["prices.csv"])


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot lock a folder")
def test_one_import_at_a_time(bring, data):
    with locked_folder(data), pytest.raises(TryLater):
        bring("Date,A\n2020-01-02,1\n")


def test_the_command(tmp_path, data):
    file = write(tmp_path, ABC_csv="Date,Close\n2020-01-02,1\n2020-01-03,1.1\n") / "ABC.csv"
    done = CliRunner().invoke(main, ["import", str(file), "--data", str(data), "--from", "2020-01-03"])
    assert (done.exit_code, done.stdout) == (
        0,
        f"{data / 'prices.csv'}: ABC: 1 added, 0 changed, 0 unchanged\n",
    )
    assert "its name is used: `ABC`" in done.stderr
    done = CliRunner().invoke(main, ["import", str(tmp_path / "absent.csv"), "--data", str(data)])
    assert done.exit_code == 1 and "absent.csv: the file cannot be read" in done.stderr
