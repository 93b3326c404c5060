import pytest

from indexsmith.api.production import verify
from support.desk import DAYS, having, known_on, market

FAMILY = ["double tr-eur", "points tr-eur", "six pr-eur", "six tr-eur"]
DAY, EVE = "2021-03-12", "2021-03-11"


@pytest.fixture
def evening(desk):
    """The data ends on DAY."""
    desk.tables = known_on(desk.tables, DAY)
    return desk


def lacking(ids):
    return lambda row: row["date"] == DAY and row.get("id", row.get("currency")) in ids


@pytest.mark.parametrize(
    ("table", "ids", "waiting", "words"),
    [
        ("prices", "ABCDEFGH", FAMILY, "the prices end on 2021-03-11"),
        ("prices", "ABCD", FAMILY, "4 of 6 members lack a close (A, B, C, D)"),
        ("prices", "AB", FAMILY, "2 of 6 members lack a close"),
        ("fx", ["USD"], FAMILY, "no rate for USD"),
        ("series", "XY", ["spread tr-eur"], "ends on 2021-03-11"),
        ("series", "Y", ["spread tr-eur"], "the series Y has no value on 2021-03-12"),
    ],
)
def test_late_data_holds_back_its_day_and_no_other(evening, table, ids, waiting, words):
    evening.drop(table, lacking(ids))
    for _ in range(2):
        result = evening.run(DAY)
        assert (result.exit_code, having("waiting", result)) == (75, waiting)
        assert {result.series[name]["date"] for name in waiting} == {EVE}
        assert words in result.stderr
    evening.tables = known_on(market(), DAY)
    evening.publish(DAY)
    evening.assert_as_calculated(DAY)


def test_closes_that_are_empty_have_not_arrived(evening):
    for row in filter(lacking("ABCDEFGH"), evening.tables["prices"]):
        row["close"] = ""
    assert evening.run(DAY).exit_code == 75


def test_a_weekend_still_waits_for_friday(evening):
    evening.drop("prices", lacking("ABCDEFGH"))
    assert evening.run("2021-03-13").exit_code == 75


@pytest.mark.parametrize("ids", ["ABCDEFGH", "ABCD"])
def test_the_start_waits_for_its_data(evening, ids):
    evening.drop("prices", lacking(ids))
    result = evening.run(DAY, "--start", DAY, "--level", "10", only="six")
    assert result.exit_code == 75
    assert verify(evening.store).series == 0


@pytest.mark.parametrize("ids", ["A", "GH"])
def test_one_member_or_outsiders_without_a_close_hold_nothing_up(evening, ids):
    evening.drop("prices", lacking(ids))
    assert evening.publish(DAY).series["six tr-eur"]["label"] == "A"


def test_suspended_members_are_not_waited_for(evening):
    evening.edit_rule("six", "id: six", "id: six\ngate: {stale_weight: 50%, ended_after: 30}")
    evening.drop("prices", lambda row: row["id"] in "CD" and row["date"] > "2021-03-03")
    evening.publish(DAY)


def test_thin_trading_is_not_waited_for(evening):
    """Each day two of four members take their turn without a close."""
    evening.edit_rule("six", "id: six", "id: six\ngate: {stale_weight: 50%, ended_after: 30}")
    idle = {day: "AB" if n % 2 else "CD" for n, day in enumerate(DAYS) if n}
    evening.drop("prices", lambda row: row["id"] in idle.get(row["date"], ""))
    evening.publish(DAY)


def test_members_whose_exchange_is_closed_hold_nothing_up(desk):
    """Seoul is closed on 1 March, but open on the 2nd."""
    for row in desk.tables["instruments"]:
        row["exchange"] = "XKRX" if row["id"] in "AB" else "XETR"
    for table in ("prices", "fx", "reference"):
        first = [row for row in desk.tables[table] if row["date"] == "2021-03-01"]
        desk.tables[table] += [row | {"date": "2021-02-26"} for row in first]
    desk.drop("prices", lambda row: row["id"] in "AB" and row["date"] >= "2021-03-01")
    whole = desk.tables
    for day, code in (("2021-03-01", 0), ("2021-03-02", 75)):
        desk.tables = known_on(whole, day)
        assert desk.run(day, only="six").exit_code == code


def test_a_day_without_prices_inside_the_data_is_indicative(desk):
    desk.drop("prices", lacking("ABCDEFGH"))
    result = desk.publish(DAY)
    assert result.series["six tr-eur"]["label"] == "I"
    assert "no prices at all on 2021-03-12" in result.stderr
    desk.assert_as_calculated(DAY)


def test_a_gap_inside_a_daily_series_is_a_fault(desk):
    desk.publish(EVE)
    desk.drop("series", lacking("Y"))
    for day in (DAY, "2021-04-01"):
        assert having("failed", desk.run(day)) == ["spread tr-eur"]


def test_final_publishes_what_there_is(evening):
    evening.drop("prices", lacking("ABCDEFGH"))
    result = evening.run(DAY, "--final")
    assert (result.exit_code, result.series["six tr-eur"]["label"]) == (0, "I")
    assert verify(evening.store).series == 5


def test_a_failure_outranks_late_data(evening):
    evening.drop("prices", lacking("ABCDEFGH"))
    evening.drop("series", lambda row: row["id"] == "Y")
    assert evening.run(DAY).exit_code == 1


def test_an_index_waits_with_all_its_variants(evening):
    evening.edit_rule("spread", "{tr-eur: {}}", "{tr-eur: {}, pr-eur: {set: {inputs: {Y: {series: X}}}}}")
    evening.drop("series", lacking("Y"))
    for _ in range(2):
        result = evening.run(DAY, only="spread")
        assert (result.exit_code, having("waiting", result)) == (75, ["spread pr-eur", "spread tr-eur"])
        assert {each["date"] for each in result.series.values()} == {EVE}
    assert "spread pr-eur: it is published together with tr-eur, which waits." in result.stderr
    evening.tables = known_on(market(), DAY)
    evening.publish(DAY)
    evening.assert_as_calculated(DAY)


def test_an_index_fails_with_all_its_variants_unless_they_are_chosen(desk):
    desk.edit_rule("spread", "{tr-eur: {}}", "{tr-eur: {}, pr-eur: {set: {inputs: {Y: {series: Z}}}}}")
    result = desk.run(DAY, only="spread")
    assert (result.exit_code, having("failed", result)) == (1, ["spread pr-eur", "spread tr-eur"])
    assert verify(desk.store).series == 0
    assert desk.run(DAY, "--variant", "tr-eur", only="spread").statuses == {"spread tr-eur": "published"}


def test_a_variant_that_only_a_follower_needs_holds_no_other_back(desk):
    desk.edit_rule("spread", "{tr-eur: {}}", "{tr-eur: {}, pr-eur: {set: {inputs: {Y: {series: Z}}}}}")
    desk.edit_rule("double", "{index: six}", "{index: spread, variant: pr-eur}")
    result = desk.run(DAY, "--variant", "tr-eur")
    assert having("failed", result) == ["double tr-eur", "spread pr-eur"]
    assert result.statuses["spread tr-eur"] == "published"
