from datetime import UTC, date, timedelta, timezone

import pytest

from indexsmith import UsageError
from indexsmith.api.production import export, verify
from indexsmith.publication import open_store
from support.desk import files
from support.running import indexsmith, read_rows

LAST = "2021-03-29"


@pytest.fixture
def published(desk):
    desk.publish("2021-03-05", "2021-03-17", LAST)
    return desk


def test_a_corrected_dividend_equals_a_fresh_calculation_and_the_first_figures_remain(published):
    first = files(export(published.store))
    published.row("actions", id="A")["amount"] = "2.5"
    result = published.restate("2021-03-10", only="six")
    assert result.exit_code == 0
    assert "`amount` was 1.5 and is now 2.5" in result.stdout
    assert "`export --as-of 3`" in result.stdout
    published.assert_as_calculated(LAST)
    with open_store(published.store) as store:
        restatements = store.restatements()
    assert [(each.index, each.variant, each.first, each.reason, each.run) for each in restatements] == [
        (index, "tr-eur", date(2021, 3, 10), "a correction", 4) for index in ("double", "points", "six")
    ]
    published.publish("2021-04-01")
    published.assert_as_calculated("2021-04-01")
    when = restatements[0].when
    just_before = (when - timedelta(microseconds=1)).astimezone(timezone(timedelta(hours=-5)))
    for moment in (
        3,
        "3",
        just_before,
        just_before.isoformat(),
        just_before.astimezone(UTC).replace(tzinfo=None),
    ):
        assert files(export(published.store, as_of=moment)) == first
    assert files(export(published.store, as_of=when)) != first
    assert files(export(published.store, as_of=when.date() + timedelta(1))) == files(export(published.store))


def test_export_of_an_earlier_run(published):
    out = published.folder / "out"
    assert indexsmith("export", "--store", published.store, "--out", out, "--as-of", 1).exit_code == 0
    assert read_rows(out / "levels.csv")[-1]["date"] == "2021-03-05"
    for moment, words in (("2001-01-01", "nothing had been"), ("9" * 30, "no run"), ("noon", "not a moment")):
        with pytest.raises(UsageError, match=words):
            export(published.store, as_of=moment)


def test_a_dry_run_shows_the_differences_and_writes_nothing(published):
    before = published.store.read_bytes()
    published.row("series", date="2021-03-08", id="X")["value"] = 170
    result = published.restate("2021-03-08", "--dry-run", "--format", "csv")
    assert result.stdout.splitlines() == [
        "index,variant,table,date,id,column,old,new",
        "spread,tr-eur,levels,2021-03-08,,level,110.00,115.00",  # 165 - 55, and 170 - 55
    ]
    assert published.store.read_bytes() == before


def test_only_the_levels_that_differ_are_withdrawn(published):
    for value in (170, 171, 165):
        published.row("series", date="2021-03-08", id="X")["value"] = value
        assert published.restate("2021-03-01", only="spread").exit_code == 0
    withdrawn = published.sql("SELECT level, published, withdrawn FROM levels WHERE withdrawn ORDER BY 2")
    assert withdrawn == [("110.00", 2, 4), ("115.00", 4, 5), ("116.00", 5, 6)]
    assert verify(published.store).restatements == 3


def test_nothing_to_restate(published):
    before = published.store.read_bytes()
    assert "No figure differs" in published.restate("2021-03-01").stdout
    assert published.store.read_bytes() == before


def test_a_follower_that_measures_is_restated_although_its_parent_stands(published):
    published.row("actions", id="A")["amount"] = "2.5"
    result = published.restate("2021-03-10", "--variant", "pr-eur", "--format", "csv", only="six")
    assert {row["index"] for row in read_rows(result.stdout)} == {"points"}


def test_an_action_that_chains_the_close_before_is_restated_from_its_ex_date(published):
    published.row("actions", id="C")["amount"] = "15"
    result = published.restate("2021-03-26")
    assert "chainings 2021-03-25" in result.stdout
    published.assert_as_calculated(LAST)


def test_a_rule_and_a_start_can_be_restated(published):
    published.edit_rule("six", "20%", "18%")
    assert published.restate("2021-03-01", only="six").exit_code == 0
    assert (
        published.restate("2021-03-01", "--start", "2021-03-03", "--level", "7", only="spread").exit_code == 0
    )
    published.publish("2021-03-30")
    published.assert_as_calculated("2021-03-30", starts={"spread": ("2021-03-03", 7)})


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (
            lambda desk: desk.row("prices", date="2021-03-04", id="A").update(close="55"),
            "Restate from 2021-03-04",
        ),
        (
            lambda desk: desk.drop("prices", lambda row: row["date"] > "2021-03-26"),
            "the data ends before that",
        ),
        (lambda desk: desk.drop("series", lambda row: row["date"] == "2021-03-18"), "no value on 2021-03-18"),
    ],
)
def test_a_restatement_that_cannot_be_whole_writes_nothing(published, spoil, words):
    before = published.store.read_bytes()
    published.row("actions", id="A")["amount"] = "2.5"
    spoil(published)
    result = published.restate("2021-03-10")
    assert (result.exit_code, words in result.stderr) == (1, True)
    assert published.store.read_bytes() == before


def test_it_needs_a_reason_and_published_figures(desk):
    assert "no such store" in desk.restate("2021-03-01").stderr
    desk.publish("2021-03-02", only="six")
    assert "no figures of double tr-eur" in desk.restate("2021-03-01", only="double").stderr
    assert desk.restate("2021-03-01", "--reason", " ").exit_code == 2
