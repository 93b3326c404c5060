"""The real DAX against histories that differ from it in known ways."""

import random

import pytest

from support.running import read_rows


def first_suspects(comparison):
    return [(str(each.date), each.suspects[0].id if each.suspects else None) for each in comparison.breaks]


def without(dax, unwanted):
    tables = dax.copy()
    tables["actions"] = [row for row in tables["actions"] if not unwanted(row)]
    return tables


def find(rows, **wanted):
    return next(row for row in rows if wanted.items() <= row.items())


def test_the_clean_data_has_no_break(dax):
    found = dax.compare(dax.published)
    assert (found.days, found.equal, found.breaks, found.tracking_error) == (625, 625, (), 0)


def test_a_missed_dividend_is_named_with_its_size(dax):
    tables = without(dax, lambda row: row["ex_date"] == "2013-01-24")
    (found,) = dax.compare(dax.published, dax.write(tables)).breaks
    assert str(found.suspects[0]) == "SIE on 2013-01-24: as if a dividend of about 3.00 were missing"


@pytest.mark.parametrize(
    ("factor", "places"), [(1, 0), (1, 1), (100 / 7636.23, 2), (1 / 7636.23, 6), (10, 2)]
)
def test_other_rounding_and_scale_are_no_break(dax, factor, places):
    found = dax.compare({day: level * factor for day, level in dax.published.items()}, places=places)
    assert found.breaks == ()
    assert found.scale == pytest.approx(factor)


def test_a_cent_either_way_is_no_break(dax):
    draw = random.Random(0)
    found = dax.compare({day: level + draw.uniform(-0.007, 0.007) for day, level in dax.published.items()})
    assert found.equal < 500
    assert found.breaks == ()


@pytest.mark.parametrize("step", [1, 2, 5])
def test_a_rebased_history_with_missing_days(dax, step):
    data = dax.write(without(dax, lambda row: row["ex_date"] == "2013-01-24"))
    sparse = {day: dax.published[day] / 7.63623 for day in dax.days[::step]}
    (found,) = dax.compare(sparse, data).breaks
    assert str(found.date) == min(day for day in sparse if day >= "2013-01-24")
    assert (found.suspects[0].id, str(found.suspects[0].date)) == ("SIE", "2013-01-24")


def test_several_faults_in_one_history(dax):
    tables = without(dax, lambda row: row["ex_date"] in ("2013-01-24", "2013-03-01", "2014-08-04"))
    find(tables["prices"], date="2013-02-12", id="BMW")["close"] = "60"
    find(tables["reference"], date="2014-06-20", id="SAP")["free_float"] = "0.6"
    expected = [
        ("2013-01-24", "SIE"),
        ("2013-02-12", "BMW"),
        ("2013-03-01", "IFX"),
        ("2014-06-23", "SAP"),
        ("2014-08-04", "FRE"),
    ]
    data = dax.write(tables)
    assert first_suspects(dax.compare(dax.published, data)) == expected
    with_fee = dax.compare(dax.with_fee(0.01, "2013-10-01"), data)
    assert first_suspects(with_fee) == sorted([*expected, ("2013-10-02", "dax")])


def test_a_whole_season_of_missing_dividends(dax):
    def is_missing(row):
        return row["type"] == "dividend" and row["ex_date"].startswith("2014")

    missing = {(row["ex_date"], row["id"]) for row in dax.tables["actions"] if is_missing(row)}
    found = first_suspects(dax.compare(dax.published, dax.write(without(dax, is_missing))))
    days = {day for day, _ in missing}
    assert {day for day, _ in found} <= days
    assert len(found) >= 0.8 * len(days)
    assert len(missing & set(found)) >= 0.5 * len(days)


def test_a_dividend_on_the_wrong_day(dax):
    tables = dax.copy()
    find(tables["actions"], ex_date="2013-01-24")["ex_date"] = "2013-01-28"
    found = dax.compare(dax.published, dax.write(tables))
    assert first_suspects(found) == [("2013-01-24", "SIE")]
    assert "had gone ex on 2013-01-24, not on 2013-01-28" in found.breaks[0].suspects[0].cause


@pytest.mark.parametrize(
    ("day", "member", "factor"),
    [
        ("2013-01-23", "SIE", 1.1),  # the close from which a dividend's factor is worked out
        ("2014-09-19", "BAYN", 0.9),  # the close at which a member is capped
        ("2014-09-19", "ALV", 1.2),
        ("2014-09-22", "ALV", 10),
        ("2015-06-19", "ALV", 0.8),  # the last day
    ],
)
def test_a_wrong_close_is_one_break_whatever_follows_from_it(dax, day, member, factor):
    tables = dax.copy()
    row = find(tables["prices"], date=day, id=member)
    row["close"] = round(float(row["close"]) * factor, 3)
    assert first_suspects(dax.compare(dax.published, dax.write(tables))) == [(day, member)]


def test_a_price_that_stands_still(dax):
    tables = dax.copy()
    gap = [
        row for row in tables["prices"] if row["id"] == "DAI" and "2014-10-07" <= row["date"] <= "2014-10-10"
    ]
    tables["prices"] = [row for row in tables["prices"] if row not in gap]
    assert first_suspects(dax.compare(dax.published, dax.write(tables))) == [("2014-10-07", "DAI")]


def test_a_count_that_stays_wrong_is_one_break(dax):
    tables = dax.copy()
    for row in tables["reference"]:
        if row["id"] == "DAI" and row["date"] >= "2013-09-20":
            row["shares"] = int(row["shares"]) // 2
    assert first_suspects(dax.compare(dax.published, dax.write(tables))) == [("2013-09-23", "DAI")]


def test_a_member_that_leaves_between_chainings(dax):
    tables = dax.copy()
    find(tables["members"], id="ADS")["to"] = "2014-02-11"
    data = dax.write(tables)
    assert first_suspects(dax.compare(dax.published, data)) == [("2014-02-12", "ADS")]
    assert first_suspects(dax.compare(dax.levels(data))) == [("2014-02-12", "ADS")]


def test_one_member_in_place_of_another(dax):
    ours, theirs = dax.copy(), dax.copy()
    find(ours["members"], id="ADS")["to"] = find(theirs["members"], id="LIN")["to"] = "2014-03-21"
    published = dax.levels(dax.write(theirs))
    (found,) = dax.compare(published, dax.write(ours)).breaks
    assert (str(found.date), found.together) == ("2014-03-24", True)
    assert {each.id for each in found.suspects[:2]} == {"ADS", "LIN"}


@pytest.mark.parametrize("rate", [0.001, 0.05])
def test_a_fee_from_the_first_day(dax, rate):
    (found,) = dax.compare(dax.with_fee(rate, dax.days[0])).breaks
    assert str(found.date) == dax.days[1]
    assert f"a fee or a rate of about {rate:.2%}" in found.suspects[0].cause


def test_a_fixed_number_of_points(dax):
    found = dax.compare({day: level + 5 * (day >= "2014-02-12") for day, level in dax.published.items()})
    assert first_suspects(found) == [("2014-02-12", "dax")]


@pytest.mark.parametrize("deviation", [0.05, 2])
def test_a_difference_that_nothing_explains(dax, deviation):
    draw, offset, published = random.Random(1), 0, {}
    for day, level in dax.published.items():
        offset += draw.gauss(0, deviation) * (day >= "2014-02-03")
        published[day] = level + offset
    found = dax.compare(published)
    assert first_suspects(found) == [("2014-02-03", None)]
    assert "None of the known causes fits." in str(found)


def test_the_price_index_differs_by_its_dividends(dax, shared):
    rows = read_rows(shared / "data/dax-2012-2015/expected/levels.csv")
    found = dax.compare({row["date"]: float(row["pr-eur"]) for row in rows})
    assert str(found.breaks[0].suspects[0]) == (
        "SIE on 2013-01-24: as if its dividend of 3.00 were missing from the published index"
    )
    assert {day for day, _ in first_suspects(found)} <= {row["ex_date"] for row in dax.tables["actions"]}
