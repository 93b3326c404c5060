"""Third parties' files: vendors' downloads as their users saved them, and real index data saved anew."""

from datetime import date

import pytest

from indexsmith.checks import Findings, audit
from indexsmith.importers import import_files
from indexsmith.readers.folder import read_folder
from support.folders import dates, numbers, texts
from support.saving import DATE_COLUMNS, TEXT_COLUMNS, WAYS, read_rows, save_folder


@pytest.fixture
def vendor(shared):
    return shared / "data" / "vendor-files"


@pytest.mark.parametrize("way", WAYS)
def test_every_way_of_saving_gives_the_same_columns(shared, tmp_path, way):
    source = shared / "data" / "dax-2012-2015" / "data"
    tables = read_folder(save_folder(source, tmp_path, way))
    for path in source.glob("*.csv"):
        header, *rows = read_rows(path)
        readers = [
            dates if name in DATE_COLUMNS else texts if name in TEXT_COLUMNS else numbers for name in header
        ]
        found = zip(
            *(read(tables.get(path.stem), name) for read, name in zip(readers, header, strict=True)),
            strict=True,
        )
        expected = [
            tuple(
                None if not cell else float(cell) if read is numbers else cell
                for read, cell in zip(readers, row, strict=True)
            )
            for row in rows
        ]
        assert sorted(found, key=repr) == sorted(expected, key=repr)


@pytest.mark.parametrize(
    ("name", "options", "table", "row"),
    [
        ("1913.HK.csv", {}, "prices", "2025-10-28,1913.HK,49.6,3202480"),
        ("BRBY.L.csv", {}, "prices", "2019-01-31,BRBY.L,1801.5,1804589"),
        (
            "ariva_wkn_965515_historic.csv",
            {"table": "series", "id": "GOLD"},
            "series",
            "2019-12-11,GOLD,1323.38",
        ),
        ("bundesbank_BBEX3.D.USD.EUR.BB.AC.000.csv", {"table": "fx"}, "fx", "1999-01-04,USD,1.1789"),
        ("eonia_1999_2019.csv", {"columns": ["EONIA"]}, "series", "1999-01-04,EONIA,3.2"),
        ("eurofxref-hist.csv", {"end": date(1999, 2, 1)}, "fx", "1999-01-04,TRL,372274"),
        ("investing_com_dax.csv", {"table": "series", "id": "DAX"}, "series", "2019-06-14,DAX,12084.3"),
        ("stoxx_vstoxx.txt", {"table": "series", "columns": ["VSTOXX"]}, "series", "1999-01-04,V2TX,18.2033"),
        ("yahoo_dax_1988_2022.csv", {"table": "series", "id": "DAX"}, "series", "2013-05-24,DAX,8305.32"),
        ("yfinance_4063-T-1d-bad-stock-split.csv", {"id": "S"}, "actions", "2023-03-30,S,split,,5,1,,"),
        ("yfinance_AET-L-1d-100x-error.csv", {"id": "S"}, "prices", "2022-05-18,S,14.55,532454"),
        ("yfinance_IBE-MC-1d-no-bad-divs.csv", {"id": "S"}, "actions", "2022-01-10,S,dividend,0.17,,,,"),
    ],
)
def test_every_download_imports(vendor, tmp_path, name, options, table, row):
    import_files([vendor / name], tmp_path, **options)
    assert row in (tmp_path / f"{table}.csv").read_text().splitlines()
    again = import_files([vendor / name], tmp_path, **options)
    assert {(merged.added, merged.changed) for merged in again.tables} == {(0, 0)}


def test_yahoo_closes_come_out_in_whole_cents(vendor, tmp_path):
    path = vendor / "yahoo_dax_1988_2022.csv"
    import_files([path], tmp_path, table="series", id="DAX")
    expected = [round(float(row[4]), 2) for row in read_rows(path)[1:] if row[4] != "null"]
    assert numbers(read_folder(tmp_path).get("series"), "value") == expected


@pytest.mark.parametrize(
    ("name", "faults"),
    [
        (
            "yfinance_AET-L-1d-100x-error.csv",
            ["2022-05-09: a jump by a factor", "2022-05-20: a jump by a factor"],
        ),
        (
            "yfinance_4063-T-1d-bad-stock-split.csv",
            ["2023-03-29: a jump with no", "2023-03-30: no jump, which does not fit"],
        ),
        ("1913.HK.csv", ["2009-01-02: 614 rows with no volume come before the first trade on 2011-06-24"]),
    ],
)
def test_faults_are_found_on_import_and_by_the_audit(vendor, tmp_path, name, faults):
    imported = import_files([vendor / name], tmp_path, id="S", currency="EUR")
    for warnings in (imported.warnings, audit(read_folder(tmp_path)).warnings):
        causes = "\n".join(warning.cause for warning in warnings)
        assert [fault for fault in faults if f"S on {fault}" not in causes] == []


def test_the_clean_download_raises_no_false_alarm(vendor, tmp_path):
    imported = import_files([vendor / "yfinance_IBE-MC-1d-no-bad-divs.csv"], tmp_path, id="S", currency="EUR")
    assert (imported.warnings, audit(read_folder(tmp_path))) == ((), Findings())
