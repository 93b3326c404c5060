"""Worked cases of the leveraged and short indices, on synthetic closes."""

from fractions import Fraction as F

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.derived import calculated, cents, series, weekdays
from support.running import write_rule

FRIDAY, MONDAY, TUESDAY = "2021-03-05", "2021-03-08", "2021-03-09"
NO_INTEREST = {FRIDAY: "-0.085"}


def daily(folder, index, closes, rates=NO_INTEREST, **tables):
    dax = dict(zip(weekdays(FRIDAY, "2021-03-15"), closes, strict=False))
    return calculated(folder, index, FRIDAY, 1000, series=series(DAX=dax, ESTR=rates), **tables)


@pytest.mark.parametrize(
    ("index", "expected"),
    [
        ("levdax-x2", "1020.05"),  # 1000 * (1 + 2 * 1% - 1 * -0.6% * 3 / 360)
        ("shortdax", "989.90"),  # 1000 * (1 - 1 * 1% + 2 * -0.6% * 3 / 360)
        ("shortdax-x4", "959.75"),  # 1000 * (1 - 4 * 1% + 5 * -0.6% * 3 / 360)
    ],
)
def test_a_negative_rate_counts_for_the_three_days_of_a_weekend(tmp_path, index, expected):
    assert daily(tmp_path, index, [10000, 10100], {FRIDAY: "-0.685", MONDAY: "9"}).levels[MONDAY] == expected


def test_eonia_gives_way_to_estr_with_the_fixing_of_1_october_2019(tmp_path):
    days = weekdays("2019-09-30", "2019-10-02")
    table = series(
        DAX=dict.fromkeys(days, 100), EONIA=dict.fromkeys(days, "3.6"), ESTR=dict.fromkeys(days, "7.115")
    )
    levels = calculated(tmp_path, "levdax-x2", days[0], 100000, series=table).levels
    assert list(levels.values()) == ["100000.00", "99990.00", cents(99990 * (1 - F("0.072") / 360))]


def test_a_close_beyond_the_limit_resets_at_the_threshold_and_keeps_the_interest(tmp_path):
    result = daily(tmp_path, "levdax-x4", [10000, 8500], {FRIDAY: "3.515"})
    threshold = 10000 * (1 - (F(1, 2) - 3 * F("0.036") * 3 / 360) / 4)
    assert result.levels[MONDAY] == cents(500 * (1 + 4 * (8500 / threshold - 1)))
    detail = "underlying = 8500; underlying_before = 10000; level_before = 1000; level_without_reset = 399.1"
    assert result.events == [(MONDAY, "reset", detail)]
    assert "reset exactly at the threshold" in result.stderr


def test_a_short_index_resets_twice_on_a_large_rise(tmp_path):
    result = daily(tmp_path, "shortdax-x4", [6400, 8505])  # the thresholds are 7200 and 8100
    assert result.levels[MONDAY] == "200.00"  # 250 * (1 - 4 * 5%)
    assert len(result.events) == 2


def test_a_loss_of_exactly_half_is_no_reset(tmp_path):
    result = daily(tmp_path, "levdax-x4", [10000, 8750])
    assert (result.levels[MONDAY], result.events) == ("500.00", [])


def tick(value, **more):
    keys = {"date": MONDAY, "time": f"{MONDAY}T10:00:00+01:00", "index": "levdax-x4", "variant": "tr-eur"}
    return keys | {"input": "U", "value": value} | more


def test_a_recorded_tick_resets_although_the_close_has_recovered(tmp_path):
    result = daily(tmp_path, "levdax-x4", [10000, 10000], resets=[tick(8000), tick(8000)])
    assert result.levels[MONDAY] == "400.00"  # 1000 * (1 - 4 * 20%) * (1 + 4 * 25%)
    assert [detail[:32] for _, _, detail in result.events] == ["time = 2021-03-08T10:00:00+01:00"]
    assert "threshold" not in result.stderr


def test_a_cancelled_tick_does_nothing(tmp_path):
    result = daily(tmp_path, "levdax-x4", [10000, 10000], resets=[tick(8000), tick(8000, cancelled="true")])
    assert (result.levels[MONDAY], result.events) == ("1000.00", [])


def test_a_recorded_tick_that_breaches_nothing_is_reported(tmp_path):
    result = daily(tmp_path, "levdax-x4", [10000, 10000], resets=[tick(9900)])
    assert result.levels[MONDAY] == "1000.00"
    assert "resets.csv:2: levdax-x4: no trigger fires" in result.stderr


@pytest.mark.parametrize(
    ("row", "words"), [(tick(0), "must be above 0"), (tick(8000, input="DAX"), "`DAX` is not an input")]
)
def test_a_faulty_recorded_tick_is_located(tmp_path, row, words):
    result = daily(tmp_path, "levdax-x4", [10000, 10000], resets=[row])
    assert result.failed
    assert "resets.csv:2" in result.stderr
    assert words in result.stderr


def test_an_index_that_a_tick_wipes_out_stays_at_zero(tmp_path):
    result = daily(tmp_path, "levdax-x4", [10000, 9000, 9900, 5000], resets=[tick(7000)])
    assert list(result.levels.values()) == ["1000.00", "0.00", "0.00", "0.00"]


def test_the_switch_carries_the_rounded_level(tmp_path):
    rule = write_rule(
        tmp_path, "{id: rounded, extends: levdax-x2, parameters: {carry_rounded: {value: true}}}"
    )
    closes = [1000000, 1000002, 2000004]  # 1000.004, and then three times that
    assert daily(tmp_path, "levdax-x2", closes).levels[TUESDAY] == "3000.01"
    assert daily(tmp_path, rule, closes).levels[TUESDAY] == "3000.00"


@pytest.mark.parametrize(
    ("closes", "rates", "words"),
    [
        ([10000, "", 10000], NO_INTEREST, f"the series DAX has no value on {MONDAY}"),
        ([10000, 0], NO_INTEREST, f"the series DAX is 0 on {MONDAY}"),
        ([10000, 10000], {"2021-02-22": 1}, f"the series ESTR has no value on {FRIDAY} or in the 10 days"),
    ],
)
def test_missing_data_names_the_series_and_the_date(tmp_path, closes, rates, words):
    result = daily(tmp_path, "levdax-x2", closes, rates)
    assert result.failed
    assert words in result.stderr


@settings(max_examples=20)
@given(st.lists(st.integers(1000, 20000), min_size=2, max_size=6), st.sampled_from([2, 4, -1, -2, -4]))
def test_any_path_equals_a_plain_loop_and_is_never_negative(tmp_path_factory, closes, leverage):
    index = {2: "levdax-x2", 4: "levdax-x4", -1: "shortdax"}.get(leverage, f"shortdax-x{-leverage}")
    level, last, expected = F(1000), F(closes[0]), []
    for close in closes:
        while leverage * (close / last - 1) < F(-1, 2):
            level, last = level / 2, last * (1 - F(1, 2 * leverage))
        level, last = level * (1 + leverage * (close / last - 1)), F(close)
        expected.append(cents(level))
    assert list(daily(tmp_path_factory.mktemp("path"), index, closes).levels.values()) == expected


def monthly(folder, index, closes, rate=0):
    """From the third Friday of February 2008. That of March is Good Friday. Each close lasts to the next."""
    days, dax, close = weekdays("2008-02-15", "2008-03-26", ("2008-03-21", "2008-03-24")), {}, 1000
    for day in days:
        dax[day] = close = closes.get(day, close)
    rates = dict.fromkeys(days, 0) | {"2008-02-15": rate}
    return calculated(folder, index, days[0], 1000, series=series(DAX=dax, EURIBOR1M=rates))


def test_a_monthly_index_rebalances_on_the_thursday_before_good_friday(tmp_path):
    result = monthly(tmp_path, "levdax-x2-monthly", {"2008-03-03": 1100, "2008-03-25": 1210}, "3.6")
    assert result.levels["2008-03-19"] == "1196.70"  # 1000 * (1 + 2 * 10% - 3.6% * 33 / 360)
    assert result.levels["2008-03-20"] == "1196.60"
    assert result.levels["2008-03-25"] == "1435.92"  # 1196.60 * (1 + 2 * 10%)
    assert [event[:2] for event in result.events] == [("2008-03-20", "rebalancing")]


@pytest.mark.parametrize(
    ("index", "breach", "after", "expected"),
    [
        ("levdax-x2-monthly", 590, 649, "216.00"),  # 1000 * (1 - 2 * 41%) * (1 + 2 * 10%)
        ("levdax-x2-monthly", 600, 660, "320.00"),  # exactly 40% is no breach: 1000 * (1 - 2 * 34%)
        ("levdax-x2-monthly", 1410, 1551, "2184.00"),  # 1820 * (1 + 2 * 10%)
        ("shortdax-x2-monthly", 1410, 1551, "144.00"),  # 180 * (1 - 2 * 10%)
        ("shortdax-x2-monthly", 1600, 1000, "0.00"),  # a total loss is final
    ],
)
def test_a_move_of_over_40_percent_rebalances_at_that_close(tmp_path, index, breach, after, expected):
    result = monthly(tmp_path, index, {"2008-02-20": breach, "2008-02-21": after})
    assert result.levels["2008-02-21"] == expected
    assert (result.events[0][:2] == ("2008-02-20", "extraordinary rebalancing")) == (breach != 600)


def test_a_takeover_of_a_monthly_index_between_rebalancings_warns(tmp_path):
    assert "takeover" not in monthly(tmp_path, "levdax-x2-monthly", {}).stderr
    table = series(DAX={MONDAY: 100, TUESDAY: 100}, EURIBOR1M={MONDAY: 0})
    assert (
        "start on a third Friday" in calculated(tmp_path, "levdax-x2-monthly", MONDAY, 1, series=table).stderr
    )


@pytest.mark.parametrize(
    ("index", "expected"),
    [
        ("shortdax-x2", ["999.40", "999.00"]),  # 1 - 2 * 3.6% * 3 / 360, then 1 - 2 * 7.2% / 360
        ("levdax-x4", ["999.55", "999.40"]),  # 1 - 3 * 1.8% * 3 / 360, then 1 - 3 * 1.8% / 360
    ],
)
def test_dated_costs_count_from_the_rebalancing_on_their_day(tmp_path, index, expected):
    table = series(
        DAX=dict.fromkeys([FRIDAY, MONDAY, TUESDAY], 10000),
        ESTR=NO_INTEREST,
        DAX_BORROWING_COST={"2011-01-03": "3.6", MONDAY: "7.2"},
        DAX_FINANCING_SPREAD={"2011-01-03": "1.8", "2022-01-03": "9"},
    )
    assert list(calculated(tmp_path, index, FRIDAY, 1000, series=table).levels.values())[1:] == expected


def test_the_parameter_gives_the_borrowing_cost_until_the_series_begins(tmp_path):
    rule = write_rule(tmp_path, "{id: own, extends: shortdax, parameters: {borrowing_cost: 3.6%}}")
    closes = dict.fromkeys([FRIDAY, MONDAY, TUESDAY], 10000)
    table = series(DAX=closes, ESTR=NO_INTEREST, DAX_BORROWING_COST={MONDAY: 0})
    levels = calculated(tmp_path, rule, FRIDAY, 1000, series=table).levels
    assert (levels[MONDAY], levels[TUESDAY]) == ("999.70", "999.70")  # 1 - 3.6% * 3 / 360, then no cost
