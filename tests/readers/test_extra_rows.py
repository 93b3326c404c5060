"""Rows of units, totals and notes, timestamps, and limits. Each runs on both readers of text."""

from datetime import UTC, datetime

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from indexsmith.errors import DataError
from indexsmith.readers import files
from indexsmith.readers.folder import read_folder
from support.folders import dates, numbers, read_csv, texts, write

PRICES = "2020-01-02,A,1.5\n2020-01-03,A,2\n"


@pytest.fixture(autouse=True, params=["small", "large"])
def _reader(request, monkeypatch):
    if request.param == "large":
        monkeypatch.setattr(files, "_LARGE_BYTES", 0)


@pytest.mark.parametrize(
    ("above", "below"),
    [
        (",,EUR\n", ""),
        (",,-\n", "```\n"),
        ("yyyy-mm-dd,ticker symbol,[EUR]\n", ""),
        ("", "Total,,3.5\n"),
        ("", ",Summe:,3.5\n"),
        ("", ",,3.5\n"),
        ("", "\nAverage,,1.75\nTotal,,3.5\n\nSource: a synthetic vendor\n"),
    ],
)
def test_units_totals_and_notes_are_not_data(tmp_path, above, below):
    table = read_csv(tmp_path, f"date,id,close\n{above}{PRICES}{below}")
    assert (dates(table), numbers(table)) == (["2020-01-02", "2020-01-03"], [1.5, 2])


@pytest.mark.parametrize(
    ("content", "ids"),
    [
        ("id,name,shares\nA,Alpha,1\nB,Beta,2\nTotal,,3\n", ["A", "B"]),
        ("id,name,shares\nA,Alpha,1\nB,Beta,2\nTOTAL,Total,3\n", ["A", "B", "TOTAL"]),
        ("id,score\nA,1\nB,2\nTotal,3\n", ["A", "B"]),
        ("id,score\nA,1\nB,2\nTOTAL,7\n", ["A", "B", "TOTAL"]),
        ("id,currency,listed\nA,EUR,TBD\nB,EUR,2020-01-02\n", ["A", "B"]),
        ("id,score\nA,1\nB,2\nC,3\n", ["A", "B", "C"]),
        ("id,name,shares\nA,Alpha,unknown\nB,Beta,2\n", ["A", "B"]),
        ("date,id,close\n43832,A,1\n43832,B,2\n43832,TOTAL,3\n", ["A", "B", "TOTAL"]),
    ],
)
def test_a_company_is_not_taken_for_units_or_totals(tmp_path, content, ids):
    assert texts(read_csv(tmp_path, content, "own")) == ids


def test_a_last_row_without_keys_that_is_no_sum_stays(tmp_path):
    assert numbers(read_csv(tmp_path, f"date,id,close\n{PRICES},,9\n")) == [1.5, 2, 9]


@pytest.mark.parametrize("unit", ["in millions", "'000", "(Mio.)", "%"])
def test_a_unit_that_scales_the_numbers_is_refused(tmp_path, unit):
    with pytest.raises(DataError, match=r"reference\.csv:2: the row of units gives column `shares`"):
        read_csv(tmp_path, f"date,id,shares\n,,{unit}\n{PRICES}", "reference")


def stamped(folder, *stamps):
    return dates(read_csv(folder, "date,id,close\n" + "".join(f"{stamp},A,1\n" for stamp in stamps)))


@pytest.mark.parametrize("clock", ["22:00:00+00:00", "15:00:00Z", "18:30:00 UTC", "23:00"])
def test_midnight_saved_in_utc_is_the_next_day(tmp_path, clock):
    # 12 May 2024 is a Sunday.
    assert stamped(tmp_path, f"2024-05-12 {clock}", f"2024-05-16 {clock}") == ["2024-05-13", "2024-05-17"]


def test_a_close_in_utc_stays_on_its_day(tmp_path):
    assert stamped(tmp_path, "2024-05-16T22:00Z", "2024-05-17T22:00Z") == ["2024-05-16", "2024-05-17"]
    assert stamped(tmp_path, "2024-05-16T20:00Z") == ["2024-05-16"]


def test_the_time_zone_decides_a_doubtful_timestamp(tmp_path):
    with pytest.raises(DataError, match=r"(?s)prices\.csv:2: .*midnight.*time_zone ="):
        stamped(tmp_path, "2024-05-13T22:00Z")
    for zone, day in (("Europe/Berlin", "2024-05-14"), ("UTC", "2024-05-13")):
        assert stamped(write(tmp_path, formats_toml=f'time_zone = "{zone}"'), "2024-05-13T22:00Z") == [day]


def test_midnight_in_parquet(tmp_path):
    stamps = pa.array([datetime(2024, 5, day, 22, tzinfo=UTC) for day in (12, 13)], pa.timestamp("ns", "UTC"))
    pq.write_table(pa.table({"date": stamps}), tmp_path / "own.parquet")
    assert dates(read_folder(tmp_path).get("own")) == ["2024-05-13", "2024-05-14"]


def test_an_id_that_was_guarded_against_spreadsheets_reads_back(tmp_path):
    assert texts(read_csv(tmp_path, "id,x\n'=A1,1\n''@B,2\n'C,3\n", "own")) == ["=A1", "'@B", "'C"]


def test_a_vast_header_over_short_rows_is_refused(tmp_path):
    header = "date,id,close," + ",".join(f"c{n}" for n in range(2000))
    with pytest.raises(DataError, match="2,003 columns"):
        read_csv(tmp_path, header + "\n" + PRICES * 200)
