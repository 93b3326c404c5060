"""The file: its formats, and what other commands read from it."""

from pathlib import Path

import pytest

from indexsmith import DataError
from indexsmith.api.production import export, verify
from indexsmith.calculation.figures import calculate
from indexsmith.days import to_day
from indexsmith.publication import database, open_store
from indexsmith.readers.folder import read_folder
from support.desk import files, having, restore
from support.running import indexsmith

RELEASED = sorted((Path(__file__).parent / "stores").glob("*.sql"))
LATER = ("ALTER TABLE runs ADD COLUMN host TEXT", "UPDATE runs SET host = 'unknown'")


def test_there_is_a_store_of_each_earlier_format():
    assert {path.stem for path in RELEASED} >= {f"format-{n}" for n in range(1, len(database.MIGRATIONS))}


@pytest.mark.parametrize("script", RELEASED, ids=lambda path: path.stem)
def test_a_released_store_verifies_and_goes_on(desk, script):
    restore(script, desk.store)
    assert verify(desk.store).restatements == 1
    with open_store(desk.store) as store:
        assert store.synthetic
        levels = {job.key: store.levels(job.key) for job in store.jobs()}
        for job in store.jobs():
            last = store.last_day(job.key)
            state = store.state_before(job.key, last)
            again = calculate(
                job, store.market(job).market_for(job), last, state, levels
            ).levels.values.tolist()
            assert state
            assert again == levels[job.key].values[-len(again) :].tolist()
    assert desk.publish("2021-03-31", only="spread").series["spread tr-eur"]["level"] == "144.00"  # 216 - 72
    assert verify(desk.store).series == 5


def test_reading_leaves_an_older_store_alone_and_writing_migrates_it(desk, monkeypatch):
    desk.publish("2021-03-02", only="spread")
    content, figures, version = desk.store.read_bytes(), files(export(desk.store)), len(database.MIGRATIONS)
    with monkeypatch.context() as later:
        later.setattr(database, "MIGRATIONS", [*database.MIGRATIONS, LATER])
        with open_store(desk.store) as store:
            assert store.database.rows("SELECT host FROM runs") == [("unknown",)]
            assert files(store.results()) == figures
            assert desk.store.read_bytes() == content
            store.record("notes", [{"text": "kept"}])
        assert desk.sql("SELECT host, user_version FROM runs, pragma_user_version") == [
            ("unknown", version + 1)
        ]
        assert desk.sql("SELECT count(*) FROM observations") == [(1,)]
        assert verify(desk.store).levels == 2
    with pytest.raises(
        DataError, match=f"has format {version + 1}, and this release knows those up to {version}"
    ):
        verify(desk.store)


def test_a_migration_that_fails_leaves_the_store_as_it_was(desk, monkeypatch):
    desk.publish("2021-03-02", only="spread")
    content = desk.store.read_bytes()
    monkeypatch.setattr(database, "MIGRATIONS", [*database.MIGRATIONS, (*LATER, "DROP TABLE absent")])
    assert desk.run("2021-03-03", only="spread").exit_code == 1
    assert desk.store.read_bytes() == content


def test_a_store_that_is_open_sees_its_first_run(desk):
    with open_store(desk.store, create=True) as store:
        assert store.jobs() == []
        desk.publish("2021-03-02", only="spread")
        assert store.levels(("spread", "tr-eur")).values.tolist() == [100, 102]


def test_other_files_are_refused_and_left_alone(desk):
    assert "no such store" in indexsmith("export", "--store", desk.store, "--out", desk.folder).stderr
    assert "a folder, not a store" in indexsmith("verify", "--store", desk.folder).stderr
    desk.sql("CREATE TABLE own (cell)")
    for content in (desk.store.read_bytes(), b"date,id,close\n" * 20):
        desk.store.write_bytes(content)
        assert "not a store of Indexsmith" in desk.run("2021-03-02", only="spread").stderr
        assert desk.store.read_bytes() == content


def test_a_store_in_a_new_folder_with_an_odd_name(desk):
    desk.store = desk.folder / "a b" / "ü?#%.db"
    desk.publish("2021-03-02", only="spread")
    assert [path.name for path in desk.store.parent.iterdir()] == ["ü?#%.db"]


def test_jobs_and_markets_come_from_the_store_alone(desk):
    desk.run("2021-03-10", "--start-of", "double", "2021-03-03", "50")
    with open_store(desk.store) as store:
        jobs, tables = store.jobs(), store.tables()
        market = store.market(jobs[0]).market
        assert not store.synthetic
        with pytest.raises(DataError, match="Did you mean `six tr-eur`"):
            store.levels(("sixx", "tr-eur"))
    (double,) = (job for job in jobs if job.key[0] == "double")
    assert (double.start.day, double.start.level) == (to_day("2021-03-03"), 50)
    assert jobs.index(double.parents["six", "tr-eur"]) < jobs.index(double)
    assert market.closes.last == to_day("2021-03-10")
    assert len(tables.get("prices")) == 8 * 8
    assert "Synthetic A" in tables.get("instruments").texts("name")[1]


def test_observations_count_as_rows_of_the_folder(desk):
    desk.drop("series", lambda row: (row["date"], row["id"]) == ("2021-03-03", "Y"))
    desk.publish("2021-03-02", only="spread")
    observed = [{"date": "2021-03-03", "id": "Y", "value": "50.5"}]
    with open_store(desk.store) as store:
        for _ in range(2):
            store.record("series", observed)
        assert len(store.tables().get("series")) == 4 + 1
        assert (
            len(store.with_observations(read_folder(desk.data)).get("series"))
            == len(desk.tables["series"]) + 1
        )
        assert (
            desk.publish("2021-03-03", only="spread").series["spread tr-eur"]["level"] == "105.50"
        )  # 156 - 50.5
        assert len(store.tables().get("series")) == 6
        store.record("series", [{"date": "2021-03-02", "id": "Y", "value": "1"}])
    assert verify(desk.store).levels == 3
    assert having("failed", desk.run("2021-03-04", only="spread")) == ["spread tr-eur"]
