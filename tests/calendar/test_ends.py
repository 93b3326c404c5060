"""A calendar that ends, or begins late, stops only the days that need it. All data is synthetic."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from indexsmith.calendar import Calendar, Duration, Monthly, OutsideCalendar, Schedule
from indexsmith.calendar.trading import weekdays_between
from indexsmith.days import to_day
from support.derived import weekdays
from support.running import indexsmith, read_rows, write_rule, write_tables

FIRST, LAST = to_day("2020-01-01"), to_day("2024-12-31")


@settings(max_examples=60)
@given(
    st.sampled_from([(1, "trading day"), (-1, "trading day"), (3, "friday"), (-1, "day")]),
    st.integers(-12, 12),
    st.sampled_from(["earlier", "later"]),
    st.sets(st.integers(0, 150), max_size=40),
    st.integers(500, 900),
    st.integers(900, 1300),
)
def test_an_exchange_s_short_calendar_answers_as_the_whole_one_or_refuses(
    day, shift, closed, weeks, begin, end
):
    """Single holidays, a fortnight or more apart. An end of the calendar may cut off any of them."""
    holidays = [FIRST + 15 * week for week in weeks]
    days = np.setdiff1d(weekdays_between(FIRST, LAST), holidays)
    whole = Calendar("whole", FIRST, LAST, days, days[:0])
    first, last = FIRST + begin, FIRST + end
    short = Calendar("short", first, last, days[(first <= days) & (days <= last)], days[:0])
    events = {"event": Monthly(*day, (3, 9), Duration(shift, "trading day") if shift else None, closed)}
    truth, schedule, refused = Schedule(events, whole), Schedule(events, short, whole), 0
    for each in range(FIRST + 365, LAST - 365):
        if min(abs(each - first), abs(each - last)) > 10:
            try:
                assert schedule.falls_on("event", each) == truth.falls_on("event", each)
            except OutsideCalendar:
                refused += 1
    assert refused < 200  # of 1,096 days


RULE = """
id: luxury
extends: vontobel-luxury
sessions: {calendars: {XSES: singapore.yaml}}
"""


def market(folder, first, last, exchange="XSES", **more):
    """Ten members at about 100, of which the first is listed on `exchange`."""
    facts = {"currency": "EUR", "country": "FR", "shares": 10**8, "luxury_fashion": True}
    instruments = [
        {"id": f"E{n}", "name": "x", "exchange": "XPAR" if n else exchange, "freely_tradable": True, **facts}
        for n in range(10)
    ]
    prices = [
        {"date": day, "id": each["id"], "close": 100 + n % 7 / 10, "turnover": 2e6}
        for n, day in enumerate(weekdays(first, last))
        for each in instruments
    ]
    tax = "country,rate\nFR,0"
    return write_tables(folder / "data", instruments=instruments, prices=prices, tax_rates=tax, **more)


def calc(folder, rule, data, start, *more):
    return indexsmith(
        "calc", rule, "--data", data, "--start", start, "--level", 100, "--out", folder / "out", *more
    )


def singapore(folder, first, last, more=""):
    write_rule(folder, f"id: singapore\nvalid: {{from: {first}, to: {last}}}\n{more}", "singapore")
    return write_rule(folder, RULE)


@pytest.mark.parametrize("valid", [("2020-01-01", "2023-12-31"), ("2025-01-01", "2025-12-31")])
def test_only_the_review_needs_a_member_s_calendar(tmp_path, valid):
    rule, data = singapore(tmp_path, *valid), market(tmp_path, "2024-09-02", "2024-11-29")
    assert calc(tmp_path, rule, data, "2024-09-02", "--to", "2024-11-15").exit_code == 0
    assert read_rows(tmp_path / "out/levels.csv")[-1]["date"] == "2024-11-15"
    result = calc(tmp_path, rule, data, "2024-09-02")
    assert result.exit_code == 1
    assert f"`singapore` is valid from {valid[0]} to {valid[1]}, not for the `adjustment`" in result.stderr


def test_an_exchange_without_a_calendar_is_warned_of_ahead(tmp_path):
    rule = write_rule(
        tmp_path, "id: luxury\nextends: vontobel-luxury\nparameters: {recognised_exchanges: [XPAR, XNSE]}"
    )
    result = calc(tmp_path, rule, market(tmp_path, "2024-09-02", "2024-09-06", "XNSE"), "2024-09-02")
    assert result.exit_code == 0
    assert "the next chaining will stop the index: there is no calendar `XNSE`" in result.stderr


def test_a_store_keeps_the_rule_s_own_calendars(tmp_path):
    rule = singapore(tmp_path, "2024-01-01", "2025-12-31", "closed: [{day: 2024-11-29}]")
    data, store = market(tmp_path, "2024-11-01", "2024-12-02"), tmp_path / "store.db"
    assert calc(tmp_path, rule, data, "2024-11-04").exit_code == 0
    assert read_rows(tmp_path / "out/chainings.csv")[-1]["date"] == "2024-11-28"
    run = ("run", rule, "--data", data, "--store", store, "--date", "2024-12-02")
    start = ("--start", "2024-11-04", "--level", 100)
    assert indexsmith(*run, *start).exit_code == 0
    singapore(tmp_path, "2024-01-01", "2025-12-31")
    result = indexsmith(*run)
    assert (result.exit_code, "the calendar `singapore` has changed" in result.stderr) == (1, True)
    (tmp_path / "singapore.yaml").unlink()
    assert indexsmith("verify", "--store", store).exit_code == 0
