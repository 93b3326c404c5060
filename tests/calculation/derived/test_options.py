"""The option indices: one published period, and worked cases on synthetic prices."""

from fractions import Fraction as F

import pytest
from hypothesis import given
from hypothesis import strategies as st

from indexsmith.calculation.derived.averaging import Mean, Window
from support.derived import calculated, cents, series, weekdays

CALL, PUT = "daxplus-covered-call", "daxplus-protective-put"
EVE, ROLL, MONDAY, TUESDAY = "2021-03-18", "2021-03-19", "2021-03-22", "2021-03-23"
NEW = "DAX:call:2021-04-16:11550"


def option(expiry, strike, kind="call", **more):
    return {"underlying": "DAX", "type": kind, "expiry": expiry, "strike": strike, **more}


def test_the_published_covered_call_of_february_2020(tmp_path):
    """Deutsche Börse published the figures of the first and the last day. Those between are synthetic."""
    days = weekdays("2020-01-17", "2020-02-14")
    table = series(DAX=dict.fromkeys(days, "13744.21"), DAX_SETTLEMENT={days[0]: "13496.13"})
    options = [option("2020-02-21", strike, date=days[0]) for strike in (14100, 14200)]
    options += [option("2020-02-21", 14150, date=days[0], inclusion_price="7.33")]
    options += [option("2020-02-21", 14150, date=day, price="1.90") for day in days[1:]]
    result = calculated(tmp_path, CALL, days[0], "1079.06", series=table, options=options)
    assert result.levels["2020-02-14"] == "1099.34"


def rolled(folder, inclusion="", listed=(11500, 11550, 11600), settlement=11000, **tables):
    """Starts at 100 with the DAX at 10000 and the call of 10500 at 10. Settles at 100 * 10500 / 9990."""
    dax = {EVE: 10000, ROLL: 10900, MONDAY: 11100, TUESDAY: 11200}
    options = [option(ROLL, 10500, date=EVE, price=10)]
    options += [option("2021-04-16", strike, date=ROLL, inclusion_price=inclusion) for strike in listed]
    options += [option("2021-04-16", 11550, date=day, price=p) for day, p in ((MONDAY, 60), (TUESDAY, 70))]
    table = series(DAX=dax, DAX_SETTLEMENT={ROLL: settlement})
    return calculated(folder, CALL, EVE, 100, series=table, options=options, **tables)


def after_roll(inclusion, dax=11100, call=60):
    return cents(F("105.11") * (dax - call) / (11000 - F(inclusion)))


def test_a_roll_settles_at_the_intrinsic_value_and_takes_the_strike_at_exactly_5_percent(tmp_path):
    result = rolled(tmp_path, 50)
    assert (result.levels[ROLL], result.levels[MONDAY]) == ("105.11", after_roll(50))
    detail = (
        "level = 105.11; settlement = 11000; old_option = DAX:call:2021-03-19:10500; old_price = 500; "
        f"new_option = {NEW}; inclusion_price = 50; delayed = false"
    )
    assert result.events == [(ROLL, "roll", detail)]


def test_the_put_rolls_each_quarter_and_before_good_friday(tmp_path):
    table = series(
        DAX={"2008-03-19": 7000, "2008-03-20": 6100, "2008-03-25": 6200}, DAX_SETTLEMENT={"2008-03-20": 6010}
    )
    options = [option("2008-03-20", 6650, "put", date="2008-03-19", price=5)]
    for expiry, strike, ask in [
        ("06-20", 5700, 80),
        ("06-20", 5750, 90),
        ("06-20", 5800, 99),
        ("04-18", 5720, 9),
    ]:
        options.append(option(f"2008-{expiry}", strike, "put", date="2008-03-20", inclusion_price=ask))
    options.append(option("2008-06-20", 5750, "P", date="2008-03-25", price=66))
    levels = calculated(tmp_path, PUT, "2008-03-19", 100, series=table, options=options).levels
    assert levels["2008-03-20"] == "94.93"  # 100 * (6010 + 640) / (7000 + 5)
    assert levels["2008-03-25"] == "97.51"  # 94.93 * (6200 + 66) / (6010 + 90), as 95% of 6010 is 5709.5


def test_the_base_date_is_closed_and_takes_the_closes_before_it(tmp_path):
    options = [
        option("1993-01-15", 1600, date=day, price=p) for day, p in (("1992-12-30", 5), ("1993-01-04", 3))
    ]
    table = series(DAX={"1992-12-30": 1545, "1993-01-04": 1531})
    result = calculated(tmp_path, CALL, "1992-12-31", 100, series=table, options=options)
    assert result.levels == {"1992-12-31": "100.00", "1993-01-04": "99.22"}  # 100 * 1528 / 1540


BIDS = {"13:00": 40, "13:25": 70, "13:40": 100, "13:45": 900, "14:20": 20, "14:45": 30, "17:10": 500}
QUOTES = [
    option("2021-04-16", 11550, time=f"{ROLL}T{t}:00+01:00", bid=bid, ask=999) for t, bid in BIDS.items()
]
QUOTES += [option("2021-04-16", 11550, time=f"{MONDAY}T12:15:00Z", bid=80)]


def suspended(*spans, id_=NEW):
    return [{"id": id_, "from": f"{ROLL}T{a}:00+01:00", "to": f"{ROLL}T{b}:00+01:00"} for a, b in spans]


@pytest.mark.parametrize(
    ("suspensions", "mean"),
    [
        (suspended(("13:20", "13:30"), id_="OTHER"), "65"),  # (10 * 40 + 15 * 70 + 5 * 100) / 30
        (suspended(("13:30", "13:35")), "50"),  # (10 * 40 + 5 * 70) / 15
        (suspended(("13:05", "13:10")), "77.5"),  # the bid of 13:00 is void: (15 * 70 + 5 * 100) / 20
        (suspended(("13:10", "14:00"), id_="DAX"), "25"),  # from 14:30: (15 * 20 + 15 * 30) / 30
        (suspended(("13:10", "14:00"), ("14:50", "15:00")), "22.5"),  # (15 * 20 + 5 * 30) / 20
        (suspended(("13:10", "13:50"), ("14:00", "14:05")), "26.67"),  # from 14:35: (10 * 20 + 20 * 30) / 30
    ],
)
def test_the_inclusion_price_is_the_time_weighted_mean_of_the_bids(tmp_path, suspensions, mean):
    result = rolled(tmp_path, option_quotes=QUOTES, suspensions=suspensions)
    assert f"inclusion_price = {mean};" in result.events[0][2]
    assert result.levels[MONDAY] == after_roll(mean)


@pytest.mark.parametrize("end", ["17:30", "16:31"])
def test_a_suspension_to_the_end_of_trading_moves_the_averaging_to_the_next_day(tmp_path, end):
    result = rolled(tmp_path, option_quotes=QUOTES, suspensions=suspended(("13:10", end)))
    assert result.events[0][2].endswith("delayed = true")
    assert result.events[1] == (MONDAY, "delayed inclusion", f"option = {NEW}; inclusion_price = 80")
    assert result.levels[MONDAY] == after_roll(80)


def test_the_index_follows_the_underlying_alone_while_the_suspension_lasts(tmp_path):
    result = rolled(tmp_path, suspensions=[{"id": NEW, "from": f"{ROLL}T13:10:00+01:00", "to": ""}])
    assert result.levels[TUESDAY] == after_roll(0, 11200, 0)


def test_a_given_price_comes_before_a_recorded_mean_and_that_before_the_quotes(tmp_path):
    tables = {"option_quotes": QUOTES, "option_means": [option("2021-04-16", 11550, date=ROLL, bid=30)]}
    assert rolled(tmp_path, **tables).levels[MONDAY] == after_roll(30)
    assert rolled(tmp_path, 200, **tables).levels[MONDAY] == after_roll(200)


def test_only_a_suspension_lets_the_latest_prices_stand(tmp_path):
    days = weekdays("2021-03-15", "2021-03-17")
    table = series(DAX={days[0]: 10000, days[2]: 10110})
    options = [option(ROLL, 10500, date=days[0], price=10), option(ROLL, 10500, date=days[2], price=20)]
    stop = {"from": f"{days[1]}T09:00:00+01:00", "to": f"{days[1]}T18:00:00+01:00"}
    result = calculated(tmp_path, CALL, days[0], 100, series=table, options=options)
    assert f"the series DAX has no value on {days[1]}" in result.stderr
    result = calculated(tmp_path, CALL, days[0], 100, suspensions=[{"id": "DAX", **stop}])
    assert list(result.levels.values()) == ["100.00", "100.00", "101.00"]
    table += series(DAX={days[1]: 10000})
    result = calculated(tmp_path, CALL, days[0], 100, series=table, suspensions=[{"id": "OTHER", **stop}])
    assert f"the option DAX:call:{ROLL}:10500 has no price on {days[1]}" in result.stderr


@pytest.mark.parametrize(
    ("case", "words"),
    [
        ({"listed": (10900, 11600)}, f"expires on 2021-04-16 with a strike from 11000 to 11550, on {ROLL}"),
        ({}, f"the option {NEW} has no inclusion price on {ROLL}"),
        ({"settlement": ""}, f"the series DAX_SETTLEMENT has no value on {ROLL}"),
        (
            {"inclusion": -1},
            "options.csv:3: daxplus-covered-call tr-eur: DAX on 2021-03-19: `inclusion_price`",
        ),
        (
            {"listed": (11550, "")},
            "options.csv:4: daxplus-covered-call tr-eur: DAX on 2021-03-19: the row has no",
        ),
        ({"suspensions": suspended(("14:00", "13:00"))}, "the period ends before it begins"),
    ],
)
def test_faulty_data_is_an_error_that_says_where(tmp_path, case, words):
    result = rolled(tmp_path, **case)
    assert result.failed
    assert words in result.stderr


@given(st.dictionaries(st.integers(0, 90), st.integers(1, 9999)))
def test_the_running_mean_equals_the_mean_over_each_moment(quotes):
    within, mean = Window(10, 30, 60), Mean()
    for time in sorted(quotes):
        mean.add(time, quotes[time] / 100, within)
    standing = [max((t for t in quotes if 10 <= t <= now), default=None) for now in range(30, 60)]
    prices = [F(quotes[time], 100) for time in standing if time is not None]
    assert mean.value(within, 2) == (F(cents(sum(prices) / len(prices))) if prices else None)
