from datetime import date

import pytest

from indexsmith import schedule, trading_days
from indexsmith.calendar.definition import bundled_calendars
from indexsmith.documents import read_document
from indexsmith.documents.schema import conform
from support.running import indexsmith, read_rows, write_rule


def test_xetra_has_exactly_the_days_of_the_dax(shared):
    closes = sorted(row["date"] for row in read_rows(shared / "data/dax-and-rates/data/series.csv", id="DAX"))
    assert indexsmith("calendar", "xetra", "--from", closes[0], "--to", closes[-1]).stdout.split() == closes


@pytest.mark.parametrize("name", bundled_calendars())
def test_every_calendar_file_follows_the_schema(name):
    document = read_document(bundled_calendars()[name])
    assert conform(document, "calendar") == []
    assert document["id"] == name


def test_an_exchange_s_calendar():
    days = trading_days("xnys", "2013-11-27", "2013-12-02")  # Thanksgiving was on the 28th
    assert [day.day for day in days] == [27, 29, 2]


@pytest.mark.parametrize("closed", ["1994-11-16", "1990-06-14", "1999-05-13", "2017-10-31", "1988-06-17"])
def test_holidays_of_earlier_years(closed):
    assert date.fromisoformat(closed).weekday() < 5
    assert trading_days("xetra", closed, closed) == []


def test_a_day_outside_the_range_of_validity_is_an_error():
    result = indexsmith("calendar", "xetra", "--from", "2040-12-01", "--to", "2041-01-31")
    assert result.exit_code == 1
    assert "valid from 1986-01-01 to 2040-12-31, not on 2041-01-31" in result.stderr


def test_a_calendar_file_of_one_s_own(tmp_path):
    text = "id: mine\nvalid: {from: 2024-01-01, to: 2024-12-31}\nclosed: [{day: last monday of may}]"
    days = trading_days(str(write_rule(tmp_path, text)), "2024-05-24", "2024-05-28")
    assert [day.day for day in days] == [24, 28]


def dates(index, first, last):
    return {(each.event, each.date.isoformat()) for each in schedule(index, first, last)}


def test_a_third_friday_that_is_closed_moves_to_the_day_before():
    assert dates("dax", "2008-03-01", "2008-03-31") == {("chaining", "2008-03-20")}


def test_the_schedule_follows_the_amendments():
    assert dates("world-luxury", "2022-06-01", "2022-06-30") == {
        ("fixing", "2022-06-09"),
        ("chaining", "2022-06-17"),
    }
    assert dates("world-luxury", "2022-09-01", "2022-09-30") == {
        ("fixing", "2022-09-08"),
        ("announcement", "2022-09-09"),
        ("second_announcement", "2022-09-14"),
        ("chaining", "2022-09-16"),
        ("review", "2022-09-16"),
    }


@pytest.mark.parametrize("span", [("2024-02-30", "2024-03-01"), ("2024-03-02", "2024-03-01")])
def test_wrong_dates_are_wrong_usage(span):
    assert indexsmith("calendar", "xetra", "--from", span[0], "--to", span[1]).exit_code == 2


def own_days(folder, text, first, last):
    rule = write_rule(folder, f"id: mine\nvalid: {{from: 2023-01-01, to: 2027-12-31}}\n{text}")
    return [day.day for day in trading_days(str(rule), first, last)]


@pytest.mark.parametrize(
    "day", ["{day: 29 february}", "{day: 29 february, years: [2024]}", "{day: 2024-02-29}"]
)
def test_a_leap_day_closes_only_in_its_year(tmp_path, day):
    assert own_days(tmp_path, f"closed: [{day}]", "2024-02-28", "2024-03-01") == [28, 1]
    assert own_days(tmp_path, f"closed: [{day}]", "2023-02-28", "2023-03-01") == [28, 1]


def test_a_special_session_on_a_saturday(tmp_path):
    assert own_days(tmp_path, "open: [{day: 2024-01-20}]", "2024-01-19", "2024-01-22") == [19, 20, 22]


def test_a_calendar_extends_a_bundled_one(tmp_path):
    text = "extends: xetra\nclosed: [{day: 2024-04-30}]"
    assert own_days(tmp_path, text, "2024-04-29", "2024-05-02") == [29, 2]


def test_an_exchange_s_calendar_ends_where_the_package_s_holidays_do(tmp_path):
    rule = write_rule(tmp_path, "id: mine\nexchange: XSES\nvalid: {from: 2024-01-01, to: 2099-12-31}")
    assert len(trading_days(str(rule), "2024-01-01", "2024-01-05")) == 4
    assert (
        "not on 2099-01-05"
        in indexsmith("calendar", rule, "--from", "2099-01-05", "--to", "2099-01-06").stderr
    )
