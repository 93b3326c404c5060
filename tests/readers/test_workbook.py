"""What a workbook shows is what is read, in memory that follows the size of its file."""

from datetime import date
from zipfile import ZIP_DEFLATED, ZipFile

import openpyxl
import pytest

from indexsmith.errors import DataError
from indexsmith.readers.folder import read_folder
from support.folders import dates, numbers, texts


def workbook(header, *rows):
    book = openpyxl.Workbook()
    for row in (header, *rows):
        book.active.append(row)
    return book


def saved(book, folder, name):
    book.save(folder / f"{name}.xlsx")
    return read_folder(folder).get(name)


@pytest.mark.parametrize(
    ("code", "in_series", "elsewhere"),
    [("0.000%", 3.905, 0.03905), ("0%", 3.905, 0.03905), ('0.00"%"', 0.03905, 0.03905)],
)
def test_a_percent_format_reads_as_a_percent_sign(tmp_path, code, in_series, elsewhere):
    book = workbook(["date", "id", "value"], [date(2024, 5, 13), "R", 0.03905])
    book.active["C2"].number_format = code
    assert numbers(saved(book, tmp_path, "series"), "value") == [in_series]
    assert numbers(saved(book, tmp_path, "own"), "value") == [elsewhere]


def test_leading_zeros_and_bare_day_counts(tmp_path):
    book = workbook(["date", "id", "close"], [43904, 700, 1.5])
    book.active["B2"].number_format = "0000"
    table = saved(book, tmp_path, "prices")
    assert (dates(table), texts(table)) == (["2020-03-14"], ["0700"])


def test_a_formula_without_a_result_is_refused_where_it_is_needed(tmp_path):
    table = saved(
        workbook(["id", "close", "sector"], ["A", 1, "x"], ["B", "=100*1.2", "=C2"]), tmp_path, "own"
    )
    assert texts(table) == ["A", "B"]
    with pytest.raises(DataError, match=r"own\.xlsx:3: .*`=100\*1.2` has no stored result"):
        table.numbers("close")
    with pytest.raises(DataError, match="`=C2` has no stored result"):
        table.texts("sector")


def test_a_stray_cell_is_passed_over_in_notes_and_refused_beside_the_table(tmp_path):
    book = workbook(["date", "id", "close"], [date(2024, 5, 13), "A", 1.5])
    notes = book.create_sheet("Notes")
    notes["A1"], notes["XFD1048576"] = "Synthetic", "x"
    assert numbers(saved(book, tmp_path, "prices")) == [1.5]
    book.active["Z1048576"] = "x"
    with pytest.raises(DataError, match="reaches row 1,048,576 and column 26"):
        saved(book, tmp_path, "prices")


def test_a_workbook_that_unpacks_out_of_proportion_is_refused(tmp_path):
    workbook(["id"], ["A"]).save(tmp_path / "own.xlsx")
    with ZipFile(tmp_path / "own.xlsx", "a", ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * 20_000_000)
    with pytest.raises(DataError, match="more than 100 times its size"):
        read_folder(tmp_path).get("own")
