"""What a release offered is still there."""

from pathlib import Path

import pytest

import indexsmith
from support.surface import surface


@pytest.mark.parametrize("record", sorted(Path(__file__).parent.glob("*.txt")), ids=lambda path: path.stem)
def test_nothing_that_was_released_is_gone(record):
    present, gone = surface(), []
    for line in record.read_text("utf-8").splitlines():
        topic, _, words = line.partition(" =")
        if topic not in present:
            gone.append(topic)
        else:
            gone += [f"{topic}: {word}" for word in words.split() if word not in present[topic]]
    assert gone == []


def test_type_checkers_see_the_names_that_python_does():
    lines = Path(indexsmith.__file__).read_text("utf-8").splitlines()
    typed = [line.rpartition(" as ")[2] for line in lines if line.startswith("    from indexsmith.")]
    assert sorted(typed) == dir(indexsmith)
