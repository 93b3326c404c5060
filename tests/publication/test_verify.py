import json
import shutil
import zlib

import pytest

from support.desk import Desk
from support.running import indexsmith


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    """A store with a restatement, whose data and rule files are gone."""
    desk = Desk(tmp_path_factory.mktemp("sound"))
    desk.publish("2021-03-05", "2021-03-22")
    desk.row("series", date="2021-03-08", id="X")["value"] = 170
    desk.restate("2021-03-08")
    shutil.rmtree(desk.data)
    shutil.rmtree(desk.rules)
    return desk.store


def test_a_store_verifies_by_itself(sound):
    result = indexsmith("verify", "--store", sound)
    assert result.exit_code == 0
    assert "Series: 5; levels: 80; restatements: 1" in result.stdout


SPREAD = "series = (SELECT id FROM series WHERE name = 'spread')"


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        (f"UPDATE levels SET level = '102.01' WHERE date = '2021-03-02' AND {SPREAD}", "102.01 -> 102.00"),
        ("UPDATE levels SET level = '110.01' WHERE withdrawn", "as it stood before run 3"),
        ("UPDATE levels SET level = 'x' WHERE date = '2021-03-02'", "cannot be read"),
        (f"UPDATE levels SET label = 'I' WHERE date = '2021-03-22' AND {SPREAD}", "label: I -> A"),
        (f"DELETE FROM levels WHERE date = '2021-03-22' AND {SPREAD}", "none -> level 130.00"),
        (
            "UPDATE lines SET content = replace(content, ',0.8000,', ',0.8001,')",
            "free_float: 0.8001 -> 0.8000",
        ),
        ("DELETE FROM lines WHERE file = 'adjustments'", "adjustments 2021-03-10 A"),
        ("UPDATE parts SET content = zeroblob(9) WHERE id = (SELECT min(id) FROM parts)", "was altered"),
        ("DELETE FROM parts WHERE id = (SELECT min(id) FROM parts)", "refers to a row that is gone"),
        ("DELETE FROM input_parts WHERE name = 'fx'", "inputs was altered"),
        ("UPDATE rules SET content = substr(content, 2)", "rule was altered"),
        ("UPDATE states SET content = substr(content, 1, 40)", "the state of"),
        (
            f"UPDATE revisions SET start_date = '2021-03-01', start_level = '99' WHERE {SPREAD}",
            "100.00 -> 99.00",
        ),
        (f"DELETE FROM revisions WHERE {SPREAD}", "has no revision"),
        ("DELETE FROM states", "lacks the state of"),
        (f"DELETE FROM states WHERE date = '2021-03-22' AND {SPREAD}", "lacks the state of spread"),
        (f"UPDATE revisions SET last_date = '2021-03-05' WHERE {SPREAD}", "spread tr-eur"),
        (f"UPDATE states SET date = '2021-03-23' WHERE date = '2021-03-22' AND {SPREAD}", "the state of"),
        ("INSERT INTO observations VALUES (1, 'series', '{')", "an observation cannot be read"),
        ("INSERT INTO observations VALUES (1, 'series', '7')", "an observation cannot be read"),
        ("UPDATE runs SET time = 'soon'", "the time of a run"),
        ("DROP TABLE lines", "damaged"),
    ],
)
def test_an_altered_store_fails(sound, desk, statement, words):
    shutil.copy(sound, desk.store)
    desk.sql(statement)
    result = indexsmith("verify", "--store", desk.store)
    assert result.exit_code == 1
    assert words in result.stderr


@pytest.mark.parametrize("day", ["2021-03-05", "2021-03-22"])
@pytest.mark.parametrize("key", ["K", "level", "cutoff", "holdings"])
def test_a_state_that_the_inputs_do_not_give_fails(sound, desk, day, key):
    shutil.copy(sound, desk.store)
    where = "WHERE date = ? AND series = (SELECT min(id) FROM series WHERE name = 'six')"
    state = json.loads(zlib.decompress(desk.sql(f"SELECT content FROM states {where}", day)[0][0]))
    if key == "holdings":
        state[key]["q"][0] += 1
    else:
        state[key] = "2021-01-04" if key == "cutoff" else "7/3"
    desk.sql(f"UPDATE states SET content = ? {where}", zlib.compress(json.dumps(state).encode()), day)
    result = indexsmith("verify", "--store", desk.store)
    assert result.exit_code == 1
    assert f"on {day} differs from its recalculation in `{key}`" in result.stderr


def test_a_restatement_from_the_start_renews_lost_states(desk):
    desk.publish("2021-03-05")
    desk.sql("DELETE FROM states")
    assert "renewed the stored states" in desk.restate("2021-03-01").stdout
    desk.publish("2021-03-08")
    desk.assert_as_calculated("2021-03-08")


@pytest.mark.parametrize("size", [0, 1, 99, 4096, 30_000, -4096, -1])
def test_a_file_that_was_cut_short_is_no_store(sound, desk, size):
    desk.store.write_bytes(content := sound.read_bytes()[:size])
    (out := desk.folder / "out").mkdir()
    (out / "levels.csv").write_text("the old file")
    for result in (
        indexsmith("verify", "--store", desk.store),
        indexsmith("export", "--store", desk.store, "--out", out),
        desk.run("2021-03-23"),
        desk.restate("2021-03-08"),
    ):
        assert result.exit_code == 1
        assert "damaged" in result.stderr or "not a store" in result.stderr
    assert (out / "levels.csv").read_text() == "the old file"
    assert desk.store.read_bytes() == content
