import shutil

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
            f"UPDATE editions SET start_date = '2021-03-01', start_level = '99' WHERE {SPREAD}",
            "100.00 -> 99.00",
        ),
        (f"DELETE FROM editions WHERE {SPREAD}", "has no edition"),
        ("DROP TABLE lines", "damaged"),
    ],
)
def test_an_altered_store_fails(sound, desk, statement, words):
    shutil.copy(sound, desk.store)
    desk.sql(statement)
    result = indexsmith("verify", "--store", desk.store)
    assert result.exit_code == 1
    assert words in result.stderr


def test_a_file_that_was_cut_short_fails(sound, tmp_path):
    (store := tmp_path / "short.db").write_bytes(sound.read_bytes()[:30_000])
    result = indexsmith("verify", "--store", store)
    assert (result.exit_code, "damaged" in result.stderr) == (1, True)
