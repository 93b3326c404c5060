"""What counts as a change to the rules and inputs behind published figures."""

import pyarrow.csv
import pyarrow.parquet
import pytest

from indexsmith.api.production import verify
from support.desk import having
from support.running import indexsmith

SIX, FOLLOWERS = ["six pr-eur", "six tr-eur"], ["double tr-eur", "points tr-eur"]
LAST, NEXT = "2021-03-22", "2021-03-23"


@pytest.fixture
def published(desk):
    desk.publish("2021-03-09", LAST)
    return desk


def set_cell(table, column, value, **row):
    return lambda desk: desk.row(table, **row).update({column: value})


def add_row(table, **row):
    return lambda desk: desk.tables.setdefault(table, []).append(row)


def edit(name, old, new):
    return lambda desk: desk.edit_rule(name, old, new)


def amend(day):
    amendment = (
        f"amendments: [{{effective: {day}, summary: Lower., set: {{parameters: {{cap: {{value: 17%}}}}}}}}]"
    )
    return edit("six", "changes:", f"{amendment}\nchanges:")


def reversed_rows(desk):
    for rows in desk.tables.values():
        rows.reverse()


def as_parquet(desk):
    table = pyarrow.csv.read_csv(desk.data / "prices.csv")
    pyarrow.parquet.write_table(table, desk.data / "prices.parquet")
    desk.tables["prices"] = []


def with_decimal_commas(desk):
    for row in desk.tables["prices"]:
        row["close"] = row["close"].replace(".", ",") + "00"


HARMLESS = {
    "row order": reversed_rows,
    "file format": as_parquet,
    "number format": with_decimal_commas,
    "later price": set_cell("prices", "close", "43", date=NEXT, id="A"),
    "an outsider's price": set_cell("prices", "close", "55", date="2021-03-04", id="H"),
    "a column that nothing reads": set_cell("reference", "employees", "7", id="A"),
    "a name": set_cell("instruments", "name", "Another", id="A"),
    "an end filled in": set_cell("members", "to", LAST, id="D"),
    "a new instrument": add_row("instruments", id="0", name="Synthetic 0", currency="EUR"),
    "a future action": add_row(
        "actions", ex_date="2021-03-30", id="D", type="dividend", amount="1", announced="2021-03-02"
    ),
    "a table that nothing reads": add_row("notes", text="synthetic"),
    "a comment": edit("six", "id: six", "# Six shares.\n\nid: six"),
    "prose": edit("six", "The largest weight.", "The cap."),
    "a future amendment": amend(NEXT),
    "the same formula in other words": edit("spread", "X - Y", "-Y + X"),
}


@pytest.mark.parametrize("change", HARMLESS.values(), ids=HARMLESS)
def test_no_change(published, change):
    change(published)
    published.publish(NEXT)
    published.assert_as_calculated(NEXT)


REAL = {
    "price": (
        set_cell("prices", "close", "55", date="2021-03-11", id="A"),
        SIX + FOLLOWERS,
        [
            "prices.csv:66: `prices`, date 2021-03-11, id A: `close` was ",
            " and is now 55.",
            "--from 2021-03-11",
        ],
    ),
    "dividend": (
        set_cell("actions", "amount", "1.75", id="A"),
        SIX + FOLLOWERS,
        [
            "actions.csv:2: `actions`, ex_date 2021-03-10, id A, type dividend",
            "`amount` was 1.5 and is now 1.75",
            "six pr-eur: it is published together with tr-eur, which failed.",
        ],
    ),
    "series": (
        set_cell("series", "value", "1", date="2021-03-02", id="Y"),
        ["spread tr-eur"],
        [
            "`value` was 51 and is now 1",
            "levels 2021-03-02 level: 102.00 -> 152.00",
            "spread.yaml --from 2021-03-02",
        ],
    ),
    "price removed": (
        lambda desk: desk.drop("prices", lambda row: (row["date"], row["id"]) == (LAST, "D")),
        SIX + FOLLOWERS,
        ["date 2021-03-22, id D: the row is gone"],
    ),
    "action added": (
        add_row("actions", ex_date="2021-03-03", id="D", type="special_dividend", amount="1"),
        SIX + FOLLOWERS,
        ["type special_dividend: the row is new (amount 1)"],
    ),
    "early end": (set_cell("members", "to", "2021-03-16", id="D"), SIX + FOLLOWERS, ["`to` was empty"]),
    "currency": (
        set_cell("instruments", "currency", "EUR", id="E"),
        SIX + FOLLOWERS,
        ["was USD and is now EUR"],
    ),
    "new column": (
        set_cell("instruments", "base_price", "10", id="A"),
        SIX + FOLLOWERS,
        ["column `base_price`"],
    ),
    "new table": (
        add_row("decisions", date="2021-03-04", index="six", decision="remove", id="D", by="x", reason="y"),
        SIX + FOLLOWERS,
        ["the table `decisions` is new"],
    ),
    "table removed": (
        lambda desk: desk.tables["fx"].clear(),
        SIX + FOLLOWERS,
        ["`fx` is gone", "no rate for USD"],
    ),
    "unreadable": (
        set_cell("series", "value", "x", date="2021-03-02", id="Y"),
        ["spread tr-eur"],
        ["series.csv:5"],
    ),
    "parameter": (
        edit("six", "20%", "18%"),
        SIX + FOLLOWERS,
        ["six.yaml:6:", "`parameters.cap.value` was `20%` and is now `18%`"],
    ),
    "past amendment": (
        amend("2021-03-15"),
        SIX + FOLLOWERS,
        ["rule of six from 2021-03-15", "--from 2021-03-22"],
    ),
}


@pytest.mark.parametrize(("change", "failing", "words"), REAL.values(), ids=REAL)
def test_a_change_is_named_and_fails_the_series_behind_it(published, change, failing, words):
    change(published)
    result = published.run(NEXT)
    assert (result.exit_code, having("failed", result)) == (1, sorted(failing))
    assert {result.series[name]["date"] for name in failing} == {LAST}
    assert len(having("published", result)) == 5 - len(failing)
    assert [each for each in words if each not in result.stderr] == []
    assert verify(published.store).series == 5


def test_a_change_is_found_by_a_run_with_nothing_to_publish(published):
    published.row("actions", id="A")["amount"] = "2"
    assert published.run("2021-03-02").exit_code == 1


def test_an_empty_table_that_gets_a_past_row(desk):
    header = "date,index,decision,id,by,reason\n"
    (desk.data / "decisions.csv").write_text(header)
    desk.publish(LAST, only="six")
    (desk.data / "decisions.csv").write_text(header + "2021-03-04,six,remove,D,the committee,a test\n")
    assert having("failed", desk.run(NEXT, only="six")) == SIX


def test_a_changed_calendar(desk):
    text = (
        "id: own\nname: Own\nvalid: {from: 2020-01-01, to: 2023-12-31}\nclosed: [{name: Feast, day: 1 may}]\n"
    )
    calendar = desk.folder / "own.yaml"
    calendar.write_text(text)
    desk.edit_rule("spread", "xetra", "../own.yaml")
    desk.publish("2021-03-09", only="spread")
    calendar.write_text(text.replace("1 may", "10 march"))
    assert desk.publish("2021-03-11", only="spread").series["spread tr-eur"]["days"] == 1
    calendar.write_text(text.replace("1 may", "4 march"))
    assert "the calendar `own` has changed" in desk.run(LAST, only="spread").stderr
    calendar.unlink()
    assert verify(desk.store).levels == 8


def test_a_harmless_change_is_recorded_and_checked_once(published):
    published.row("prices", date="2021-03-04", id="H")["close"] = "55"
    (accepted,) = published.publish(LAST).summary["accepted"]
    assert "date 2021-03-04, id H" in accepted
    assert accepted in published.sql("SELECT summary FROM runs")[-1][0]
    assert published.publish(LAST).summary["run"] is None


def test_a_harmless_change_is_named_in_the_summary_in_words(published):
    published.row("prices", date="2021-03-04", id="H")["close"] = "55"
    result = indexsmith("run", *published.arguments(), "--date", NEXT)
    assert result.exit_code == 0
    assert "no published figure moves: `prices`, date 2021-03-04, id H: `close` was" in result.stdout
